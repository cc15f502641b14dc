"""Both schemes compiled. They compute the numbers of `explicit.py` and `implicit.py`, sooner.

`rows` lays a level out, and `edge_values` applies the boundary condition. The explicit scheme is
`tuned`, with `fixed_power`. The implicit one is `continuation`, around `newton`.
"""
