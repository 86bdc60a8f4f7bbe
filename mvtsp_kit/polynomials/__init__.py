"""The graph B_G and the polynomials P, R and P_X of Section 4.1, twice.

`symbolic` expands them in sympy, for small graphs. `numeric` evaluates them at a point of a
galois field. Each loads its library when it is first used.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
