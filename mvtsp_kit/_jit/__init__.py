"""Compiled code: making it, storing it, doing without it, and keeping signals out of it.

`first_call` and `signals` load quickly. The other modules load numba.
"""
