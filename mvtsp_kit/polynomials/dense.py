"""The nested lists in which sympy keeps a polynomial, for one whose powers are 0 or 1."""

from bisect import bisect_left
from collections.abc import Mapping
from functools import cache
from typing import Any

Terms = tuple[int, ...]  # in order: a byte for each power, and then the coefficient's number


def dense(terms: Mapping[tuple[int, ...], int], variables: int, domain: Any) -> list[Any]:
    """Only the first variable may have higher powers.

    Matchings end alike in many ways, so each distinct part is built once, and shared. sympy's own
    `from_dict` builds every one, which takes longer than finding the monomials.
    """
    values = [value for value in {*terms.values()} if domain(value)]
    numbers, bits = {value: number for number, value in enumerate(values)}, len(values).bit_length()

    @cache
    def nested(part: Terms, left: int) -> Any:
        if not left:
            return domain(values[part[0]]) if part else domain.zero
        if not part:
            return [nested((), left - 1)] if left > 1 else []
        shift, coefficients, end = bits + 8 * (left - 1), [], len(part)
        for power in range(part[-1] >> shift, -1, -1):
            start = bisect_left(part, power << shift)
            some = tuple(map((power << shift).__xor__, part[start:end])) if power else part[:end]
            coefficients.append(nested(some, left - 1))
            end = start
        return coefficients

    packed = (
        ((powers[0] << 8 * variables - 8 | int.from_bytes(powers[1:])) << bits) | numbers[value]
        for powers, value in terms.items()
        if value in numbers
    )
    return list(nested(tuple(sorted(packed)), variables))
