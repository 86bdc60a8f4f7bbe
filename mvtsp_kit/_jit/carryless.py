"""Products of polynomials over GF(2), one coefficient to a bit, for compiled code.

They use carry-less multiplication where the processor has it, and integer multiplication elsewhere.
"""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any, cast

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic

WORD = ir.IntType(64)
_ONES = 2**64 - 1


def operation(
    plain_form: Callable[..., Any], result: Any, *parameters: Any
) -> Callable[[Any], Callable[..., Any]]:
    """Make `emit(context, builder, *values)`, which writes LLVM code, callable from numba."""

    def declare(emit: Any) -> Callable[..., Any]:
        def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            return emit(context, builder, *values)

        typed = result(*parameters), generate
        by_arity = (lambda _, a: typed, lambda _, a, b: typed, lambda _, a, b, c: typed)
        declared = intrinsic(by_arity[len(parameters) - 1])
        declared.plain_form = plain_form
        return cast(Callable[..., Any], plain_form if config.DISABLE_JIT else declared)

    return declare


def half_products(context: Any, builder: Any, a: Any, b: Any) -> Any:
    """Multiply two vectors word by word. Only the lower half of each word may be in use."""
    if not (width := _width(context)):
        return _with_gaps(builder, a, b)
    width, parts = min(width, a.type.count), []
    for start in range(0, a.type.count, width):
        x, y = (pick(builder, v, v, range(start, start + width)) for v in (a, b))
        even, odd = (_instruction(builder, x, y, way) for way in (0, 0x11))
        parts.append(pick(builder, even, odd, (i - i % 2 + i % 2 * width for i in range(width))))
    while len(parts) > 1:
        both = range(2 * parts[0].type.count)
        parts = [pick(builder, parts[i], parts[i + 1], both) for i in range(0, len(parts), 2)]
    return parts[0]


def _plain_product(a: int, b: int, field: tuple[int, int, int]) -> int:
    shift, _, tail = map(int, field)
    shifted, bits, product = (int(a) << shift) & _ONES, int(b) & _ONES, 0
    while bits:
        product ^= shifted * (bits & 1)
        shifted, bits = ((shifted << 1) ^ tail * (shifted >> 63)) & _ONES, bits >> 1
    return _signed(product >> shift)


@operation(_plain_product, types.int64, types.int64, types.int64, types.UniTuple(types.int64, 3))
def field_product(context: Any, builder: Any, a: Any, b: Any, field: Any) -> Any:
    """`field_product(a, b, constants(modulus))` in GF(2^t) for t ≤ 64, by Barrett's reduction."""
    shift, reciprocal, tail = cgutils.unpack_tuple(builder, field)
    low, high = _product(context, builder, builder.shl(a, shift), b)
    quotient = builder.xor(high, _product(context, builder, high, reciprocal)[1])
    return builder.lshr(builder.xor(low, _product(context, builder, quotient, tail)[0]), shift)


def constants(modulus: int) -> tuple[int, int, int]:
    """Return 64 - t, and z^2t / modulus and the modulus with their z^t just outside a word."""
    t, quotient = modulus.bit_length() - 1, 0
    rest = 1 << 2 * t
    while (shift := rest.bit_length() - 1 - t) >= 0:
        rest, quotient = rest ^ modulus << shift, quotient | 1 << shift
    return 64 - t, _signed(quotient << 64 - t), _signed(modulus << 64 - t)


def _signed(word: int) -> int:
    return (word + 2**63) % 2**64 - 2**63


def _product(context: Any, builder: Any, a: Any, b: Any) -> tuple[Any, Any]:
    """The lower and the upper word of the product of two words."""
    a, b = (builder.insert_element(ir.VectorType(WORD, 2)(None), v, WORD(0)) for v in (a, b))
    if _width(context):
        both = _instruction(builder, a, b, 0)
        return builder.extract_element(both, WORD(0)), builder.extract_element(both, WORD(1))
    halves, words = ir.VectorType(ir.IntType(32), 4), ir.VectorType(WORD, 4)
    a, b = (builder.zext(builder.bitcast(v, halves), words) for v in (a, b))
    four = _with_gaps(builder, pick(builder, a, a, [0, 0, 1, 1]), pick(builder, b, b, [0, 1, 0, 1]))
    low, one, other, high = (builder.extract_element(four, WORD(i)) for i in range(4))
    middle = builder.xor(one, other)
    up, down = builder.shl(middle, WORD(32)), builder.lshr(middle, WORD(32))
    return builder.xor(low, up), builder.xor(high, down)


def _width(context: Any) -> int:
    """The number of words that one carry-less instruction takes, or 0 with none."""
    present = set(context.codegen().magic_tuple()[2].split(","))
    if present >= {"+vpclmulqdq", "+avx", "+avx2"}:
        return 4
    return 2 if "+pclmul" in present else 0


def _instruction(builder: Any, a: Any, b: Any, way: int) -> Any:
    """Multiply the even words of two registers, or with the way 0x11 the odd ones."""
    kind = ir.FunctionType(a.type, [a.type, a.type, ir.IntType(8)])
    name = "llvm.x86.pclmulqdq" + ".256" * (a.type.count == 4)
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, [a, b, ir.IntType(8)(way)])


def _with_gaps(builder: Any, a: Any, b: Any) -> Any:
    """Multiply word by word as integers, every fourth bit at a time, so carries fall in gaps."""
    combs = [filled(a.type, 0x1111_1111_1111_1111 << shift) for shift in range(4)]
    xs, ys = ([builder.and_(v, comb) for comb in combs] for v in (a, b))
    sums = (
        reduce(builder.xor, (builder.mul(xs[i], ys[k - i]) for i in range(4))) for k in range(4)
    )
    return reduce(builder.or_, map(builder.and_, sums, combs))


def filled(kind: Any, value: int) -> Any:
    return kind([value] * kind.count)


def pick(builder: Any, first: Any, second: Any, places: Iterable[int]) -> Any:
    """Gather entries of two vectors laid end to end."""
    chosen = list(places)
    return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), len(chosen))(chosen))
