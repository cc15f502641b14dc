"""Both schemes compiled. They compute the numbers of `explicit.py` and `implicit.py`, sooner.

rows, edge_values         a level and the boundary condition, laid out for the kernels
formulas, own_methods     any cost and stencil, compiled one row at a time
general                   the explicit scheme on those formulas, as an ordinary loop
continuation, newton      the implicit scheme on them
tuned, tuned_inputs,      the explicit scheme on vector lanes, for the power law and the paper's or
courant, fixed_power,     the upwind stencil
power_fit
"""
