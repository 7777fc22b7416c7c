"""A numba type for WIDTH doubles that move through one vector instruction.

numba's own vectoriser gives up on a loop as long as a shot. Arithmetic on `Lanes` is emitted as
LLVM vector code, which LLVM splits to fit whatever registers the processor has. Comparisons give
a `Mask`, and `where` takes the place of a branch.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.misc import unliteral
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from hpcolg.households.shooting.layout import WIDTH

Lanes: TypeAlias = Any
Mask: TypeAlias = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)


class LanesType(types.Type):
    """WIDTH doubles."""


class MaskType(types.Type):
    """WIDTH booleans."""


_lanes, _mask = LanesType("Lanes"), MaskType("Mask")
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))
register_model(MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLAGS))


def _operands(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """The values as vectors: a number is repeated in every lane."""
    vectors = []
    for kind, value in zip(kinds, values, strict=True):
        if not isinstance(kind, LanesType | MaskType):
            number = context.cast(builder, value, kind, types.float64)
            first = builder.insert_element(_DOUBLES(None), number, ir.IntType(32)(0))
            value = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))
        vectors.append(value)
    return vectors


def _define(function: Any, result: Any, patterns: list[Any], emit: Callable[..., Any]) -> None:
    """Teach numba `function` for arguments that fit one of the patterns of types."""

    def fits(*kinds: Any) -> Any:
        return result if any(all(map(isinstance, kinds, p)) for p in patterns) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *_operands(context, builder, signature.args, values))

    typers = {1: lambda a: fits(a), 2: lambda a, b: fits(a, b), 3: lambda a, b, c: fits(a, b, c)}
    type_callable(function)(lambda context: typers[len(patterns[0])])
    for pattern in patterns:
        lower_builtin(function, *pattern)(lower)


def _primitive(name: str, result: Any, patterns: list[Any], emit: Callable[..., Any]) -> Any:
    """A function that exists only in compiled code."""

    def function(*arguments: Any) -> Any:
        raise TypeError(f"{name} can only be called from a kernel")

    function.__name__ = name
    _define(function, result, patterns, emit)
    return function


_ONE = [(LanesType,)]
_TWO = [(LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)]


def _define_operators() -> None:
    def arithmetic(name: str) -> Callable[..., Any]:
        # Fusing a multiply and an add is the only liberty taken: NaN and infinity keep their sense.
        return lambda builder, a, b: getattr(builder, name)(a, b, flags=("contract",))

    def comparison(sign: str) -> Callable[..., Any]:
        return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)

    for name, code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
        for prefix in ("", "i"):
            _define(getattr(operator, prefix + name), _lanes, _TWO, arithmetic(code))
    for name, sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
        _define(getattr(operator, name), _mask, _TWO, comparison(sign))
    _define(operator.neg, _lanes, _ONE, lambda builder, a: builder.fneg(a))
    _define(operator.and_, _mask, [(MaskType, MaskType)], lambda builder, a, b: builder.and_(a, b))
    _define(operator.or_, _mask, [(MaskType, MaskType)], lambda builder, a, b: builder.or_(a, b))
    _define(operator.invert, _mask, [(MaskType,)], lambda builder, a: builder.xor(a, _FLAGS(1)))


_define_operators()


def _on_bits(change: Callable[..., Any]) -> Callable[..., Any]:
    return lambda builder, a: builder.bitcast(change(builder, builder.bitcast(a, _BITS)), _DOUBLES)


def _exponent_bits(builder: Any, bits: Any) -> Any:
    """The k for which x / 2^k lies in [√½, √2)."""
    return builder.ashr(builder.sub(bits, _BITS(0x3FE6A09E667F3BCD)), _BITS(52))


def _exponent(builder: Any, a: Any) -> Any:
    # Only AVX-512 converts 64-bit integers in vectors.
    exponent = _exponent_bits(builder, builder.bitcast(a, _BITS))
    return builder.sitofp(builder.trunc(exponent, ir.VectorType(ir.IntType(32), WIDTH)), _DOUBLES)


def _choose(sign: str) -> Callable[..., Any]:
    # A NaN in the first argument is kept.
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, b, a), b, a)


def _packed(builder: Any, flags: Any) -> Any:
    return builder.bitcast(flags, ir.IntType(WIDTH))


lanes = _primitive("lanes", _lanes, [(types.Number,)], lambda builder, a: a)
where = _primitive(
    "where",
    _lanes,
    [(MaskType, *pair) for pair in [*_TWO, (types.Number, types.Number)]],
    lambda builder, flags, a, b: builder.select(flags, a, b),
)
larger = _primitive("larger", _lanes, _TWO, _choose(">"))
smaller = _primitive("smaller", _lanes, _TWO, _choose("<"))
magnitude = _primitive(
    "magnitude", _lanes, _ONE, _on_bits(lambda builder, a: builder.and_(a, _BITS(2**63 - 1)))
)
any_lane = _primitive(
    "any_lane",
    types.boolean,
    [(MaskType,)],
    lambda builder, a: builder.icmp_unsigned("!=", _packed(builder, a), ir.IntType(WIDTH)(0)),
)
binary_exponent = _primitive("binary_exponent", _lanes, _ONE, _exponent)
significand = _primitive(
    "significand",
    _lanes,
    _ONE,
    _on_bits(lambda builder, a: builder.sub(a, builder.shl(_exponent_bits(builder, a), _BITS(52)))),
)
low_bits_as_exponent = _primitive(
    "low_bits_as_exponent", _lanes, _ONE, _on_bits(lambda builder, a: builder.shl(a, _BITS(52)))
)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Where a vector starts. An index one short of the array's axes means the start of a row."""
    kind, index_kind = signature.args[:2]
    index = [
        context.cast(builder, value, part, types.intp) if isinstance(part, types.Integer) else value
        for part, value in zip(index_kind, cgutils.unpack_tuple(builder, values[1]), strict=True)
    ]
    index += [context.get_constant(types.intp, 0)] * (kind.ndim - len(index))
    array = context.make_array(kind)(context, builder, values[0])
    element = cgutils.get_item_pointer(context, builder, kind, array, index)
    return builder.bitcast(element, _DOUBLES.as_pointer())


@intrinsic
def load(typing_context: Any, array: Any, index: Any) -> Any:
    """WIDTH consecutive values of a contiguous array, from a tuple index on. Not bounds-checked."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8, typ=_DOUBLES)

    return _lanes(array, unliteral(index)), lower


@intrinsic
def store(typing_context: Any, array: Any, index: Any, value: Any) -> Any:
    """The converse of `load`."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=8)
        return context.get_dummy_value()

    return types.none(array, unliteral(index), _lanes), lower


@intrinsic
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Start to bring a value into the cache. An index out of bounds does no harm."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, values), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        # For reading, into the second-level cache, as data.
        builder.call(hint, [address, *map(cgutils.int32_t, (0, 2, 1))])
        return context.get_dummy_value()

    return types.none(array, unliteral(index)), lower
