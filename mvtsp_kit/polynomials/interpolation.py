"""The coefficients of a polynomial over GF(2^t), from its values."""

from typing import Any

import numpy as np


def interpolate(ys: Any, values: Any) -> list[int]:
    """Return the coefficients of y^0, y^1, ... for `values` at the distinct elements `ys`.

    This is Newton's form, in quadratic time, and quick for a field with tables of logarithms.
    `galois.lagrange_poly` takes cubic time, and seconds to compile in every process.
    """
    from .tutte import TABLES_UP_TO, tables

    field: Any = type(ys)
    if field.order > TABLES_UP_TO:
        from galois import lagrange_poly

        return list(lagrange_poly(ys, values).coefficients(len(ys), "asc").tolist())
    power, logarithm = tables(field)
    period = len(logarithm) - 1
    y, c = np.array(ys, np.int64), np.array(values, np.int64)
    for j in range(1, len(y)):  # divided differences
        c[j:] = power[logarithm[c[j:] ^ c[j - 1 : -1]] + period - logarithm[y[j:] ^ y[:-j]]]
    for j in reversed(range(len(y) - 1)):  # multiply the nested factors out
        c[j:-1] ^= power[logarithm[y[j]] + logarithm[c[j + 1 :]]]
    return list(c.tolist())
