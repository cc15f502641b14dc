"""Both schemes compiled. They compute the numbers of `explicit.py` and `implicit.py`, sooner.

rows, edge_values, inputs                a level, H and the boundary condition, laid out for them
tuned, courant, fixed_power, power_fit   the explicit scheme
continuation, newton                     the implicit scheme
"""
