"""Compiled code: making it, storing it, doing without it, and keeping signals out of it.

`clock`, `first_call` and `signals` load quickly. The other modules load numba.
"""
