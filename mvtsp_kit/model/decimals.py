"""The shortest decimal spelling of many doubles at once, as `repr` gives it for one."""

from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_POWERS = np.array([float(10**places) for places in range(23)])  # those that a double holds exactly
_MARGIN = 1e-6  # a closer call is left to `repr`


def shortest_decimals(values: Floats) -> tuple[Ints, Ints]:
    """Return digits and places, such that a value is spelled digits / 10^places. Sizes are < 10^15.

    A decimal reads back as a double if it lies within half the gap to the next double. If any with
    so many places does, the nearest one does. At most one with 15 digits can, and one with 17 must.
    """
    sizes = np.abs(values).ravel()
    digits, places = np.zeros((2, len(sizes)), np.int64)
    fewest = 13 - np.floor(np.log10(sizes, where=sizes > 0, out=np.zeros_like(sizes))).astype(int)
    is_plain = (np.frexp(sizes)[0] > 0.5) & (fewest + 4 < len(_POWERS))  # equal gaps on both sides
    todo, unsure = np.flatnonzero(is_plain), [np.flatnonzero(~is_plain & (sizes > 0))]
    for more in range(5):  # one on either side, as the logarithm may be off
        tried = np.maximum(fewest[todo] + more, 0)
        high, low = _exact_product(sizes[todo], _POWERS[tried])
        rest = (high - np.rint(high)) + low
        miss, reach = np.abs(rest - np.rint(rest)), np.spacing(sizes[todo]) / 2 * _POWERS[tried]
        is_close_call = (np.abs(miss - reach) < _MARGIN) | (miss > 0.5 - _MARGIN)
        digits[todo] = np.rint(high).astype(np.int64) + np.rint(rest).astype(np.int64)
        places[todo] = tried
        unsure.append(todo[is_close_call])
        todo = todo[~is_close_call & (miss > reach)]
    for cell in np.concatenate([*unsure, todo]).tolist():
        _, figures, exponent = Decimal(repr(sizes.item(cell))).as_tuple()
        digits[cell], places[cell] = int("".join(map(str, figures))), -int(exponent)
    return np.where(values < 0, -1, 1) * digits.reshape(values.shape), places.reshape(values.shape)


def _exact_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Dekker's product: the rounded one, and exactly what it lacks."""
    (a_high, a_low), (b_high, b_low), product = _halves(a), _halves(b), a * b
    return product, a_low * b_low - (
        ((product - a_high * b_high) - a_low * b_high) - a_high * b_low
    )


def _halves(x: Floats) -> tuple[Floats, Floats]:
    spread = x * (2.0**27 + 1)
    high = spread - (spread - x)
    return high, x - high
