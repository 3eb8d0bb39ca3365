"""Numba types for WIDTH numbers side by side, and for the outcome of comparing them.

LLVM lowers them to the vector instructions that the CPU has, or to none. No operation mixes two lanes.
Heads, flows and the matrix are doubles. The laws that link them are good to a few digits only, and are twice
as quick in singles. Doubles and singles together give doubles, and a plain number takes either form.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from hydrorel.compiled import inlined
from hydrorel.hydraulics.native.records import WIDTH

# What compiled code passes around has no Python class.
Lanes: TypeAlias = Any


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, element: Any, number: Any = None) -> None:
        super().__init__(name)
        self.element, self.number = element, number

    @property
    def llvm(self) -> Any:
        return ir.VectorType(self.element, WIDTH)


_DOUBLES = _Vector("Doubles", ir.DoubleType(), types.float64)
_SINGLES = _Vector("Singles", ir.FloatType(), types.float32)
_MASK = _Vector("Mask", ir.IntType(1))


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, kind.llvm)


def _convert(context: Any, builder: Any, value: Any, given: Any, wanted: _Vector) -> Any:
    if given in (wanted, _MASK):
        return value
    if isinstance(given, _Vector):
        return (builder.fpext if wanted == _DOUBLES else builder.fptrunc)(value, wanted.llvm)
    number, first = context.cast(builder, value, given, wanted.number), ir.Constant(ir.IntType(32), 0)
    one = builder.insert_element(ir.Constant(wanted.llvm, None), number, first)
    return builder.shuffle_vector(one, one, ir.Constant(ir.VectorType(first.type, WIDTH), None))


def _typed(build: Callable[..., Any], *kinds: Any, common: Any = None, result: Any = None) -> Any:
    """The signature and the code of an operation whose arguments are first brought to one type."""
    common = common or (_SINGLES if _SINGLES in kinds and _DOUBLES not in kinds else _DOUBLES)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, kinds, strict=True)
        return build(builder, *(_convert(context, builder, value, kind, common) for value, kind in pairs))

    return (result or common)(*kinds), lower


def _unary(build: Callable[..., Any], common: Any = None) -> Any:
    return intrinsic(lambda typing, x: _typed(build, x, common=common))


def _binary(build: Callable[..., Any], result: Any = None) -> Any:
    return intrinsic(lambda typing, x, y: _typed(build, x, y, result=result))


def _operator(symbol: Any, build: Callable[..., Any], result: Any = None) -> None:
    apply = _binary(build, result)

    def choose(x, y):  # type: ignore[no-untyped-def]
        return (lambda x, y: apply(x, y)) if isinstance(x, _Vector) or isinstance(y, _Vector) else None

    overload(symbol, jit_options={"forceinline": True, "_nrt": False})(choose)


def _llvm(name: str) -> Any:
    def build(builder: Any, x: Any) -> Any:
        full_name = f"llvm.{name}.v{WIDTH}{x.type.element.intrinsic_name}"
        kind = ir.FunctionType(x.type, [x.type])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), [x])

    return _unary(build)


_FUSED = ("contract",)
_operator(operator.add, lambda builder, x, y: builder.fadd(x, y, flags=_FUSED))
_operator(operator.sub, lambda builder, x, y: builder.fsub(x, y, flags=_FUSED))
_operator(operator.mul, lambda builder, x, y: builder.fmul(x, y, flags=_FUSED))
_operator(operator.truediv, lambda builder, x, y: builder.fdiv(x, y))
_operator(operator.lt, lambda builder, x, y: builder.fcmp_ordered("<", x, y), _MASK)
_operator(operator.gt, lambda builder, x, y: builder.fcmp_ordered(">", x, y), _MASK)

size, root = _llvm("fabs"), _llvm("sqrt")
singles, doubles = _unary(lambda builder, x: x, _SINGLES), _unary(lambda builder, x: x, _DOUBLES)
most = _binary(lambda builder, x, y: builder.select(builder.fcmp_ordered("<", x, y), y, x))
least = _binary(lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), y, x))
where = intrinsic(
    lambda typing, mask, x, y: _typed(lambda builder, *three: builder.select(*three), mask, x, y)
)


@inlined
def between(x: Lanes, low: Lanes, high: Lanes) -> Lanes:
    return least(most(x, low), high)


@intrinsic
def flags(typing, table, row):  # type: ignore[no-untyped-def]
    """From a table of booleans with a column for each lane."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind, array = (
            ir.VectorType(ir.IntType(8), WIDTH),
            context.make_array(table)(context, builder, values[0]),
        )
        place = builder.gep(builder.bitcast(array.data, kind.as_pointer()), [values[1]])
        return builder.icmp_unsigned("!=", builder.load(place, align=1), ir.Constant(kind, None))

    return _MASK(table, types.int64), build


def _held_in(field: Any) -> _Vector:
    return _DOUBLES if field.dtype == types.float64 else _SINGLES


def _address(context: Any, builder: Any, field: Any, value: Any) -> Any:
    data = context.make_array(field)(context, builder, value).data
    return builder.bitcast(data, _held_in(field).llvm.as_pointer())


@intrinsic
def get(typing, field):  # type: ignore[no-untyped-def]
    """From a record's field of WIDTH numbers."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, field, values[0]), align=4)

    return _held_in(field)(field), build


def _store(combine: Callable[..., Any]) -> Any:
    def typed(typing, field, value):  # type: ignore[no-untyped-def]
        def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
            address = _address(context, builder, field, values[0])
            new = _convert(context, builder, values[1], value, _held_in(field))
            builder.store(combine(builder, builder.load(address, align=4), new), address, align=4)

        return types.void(field, value), build

    return intrinsic(typed)


put = _store(lambda builder, old, new: new)
add = _store(lambda builder, old, new: builder.fadd(old, new, flags=_FUSED))
subtract = _store(lambda builder, old, new: builder.fsub(old, new, flags=_FUSED))


def _on_bits(*steps: tuple[str, int]) -> Any:
    def build(builder: Any, x: Any) -> Any:
        words = ir.VectorType(ir.IntType(32), WIDTH)
        bits = builder.bitcast(x, words)
        for instruction, operand in steps:
            bits = getattr(builder, instruction)(bits, ir.Constant(words, [operand] * WIDTH))
        return builder.bitcast(bits, x.type)

    return _unary(build, _SINGLES)


# A whole number n stands as n + SHIFT, whose last bits are then a single's exponent field.
SHIFT = 2.0**23 + 127
shifted_exponent = _on_bits(("lshr", 23), ("or_", (127 + 23) << 23))
two_to_shifted = _on_bits(("shl", 23))
mantissa = _on_bits(("and_", 2**23 - 1), ("or_", 127 << 23))
