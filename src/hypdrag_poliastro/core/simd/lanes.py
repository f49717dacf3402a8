"""Teach numba three types that are LLVM vectors: `Lanes`, `Mask` and `Vec`.

Arithmetic and comparisons act lane by lane, and a plain number stands for all lanes.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_cast,
    make_attribute_wrapper,
    models,
    register_model,
    type_callable,
)

# Two AVX-512 or four AVX2 registers: enough independent work to hide an instruction's latency.
WIDTH = 16

# These exist in compiled code alone, so Python has no class for them.
Lanes: TypeAlias = Any  # WIDTH floats
Mask: TypeAlias = Any  # WIDTH booleans
Vec: TypeAlias = Any  # x, y and z, each Lanes

DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
_INDEX = ir.IntType(32)
FUSE = ("contract",)  # a·b + c may round once; no other liberty is taken


class _Wide(types.Type):
    scalars: tuple[type, ...] = ()

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, self.scalars) else None


class LanesType(_Wide):
    scalars = (types.Float, types.Integer)


class MaskType(_Wide):
    scalars = (types.Boolean,)


class VecType(_Wide):
    pass


LANES, MASK, VEC = LanesType("Lanes"), MaskType("Mask"), VecType("Vec")

register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, DOUBLES))
register_model(MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))
register_model(VecType)(
    lambda manager, kind: models.StructModel(manager, kind, [(axis, LANES) for axis in "xyz"])
)
for _axis in "xyz":
    make_attribute_wrapper(VecType, _axis, _axis)


def splat(builder: Any, value: Any, width: int = WIDTH) -> Any:
    """Emit code that puts one value in every lane."""
    empty = ir.VectorType(value.type, width)(ir.Undefined)
    first = builder.insert_element(empty, value, _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_INDEX, width)(None))


@lower_cast(types.Number, LanesType)
def _number_to_lanes(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return splat(builder, context.cast(builder, value, source, types.float64))


@lower_cast(types.Boolean, MaskType)
def _boolean_to_mask(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return splat(builder, context.cast(builder, value, source, types.boolean))


def _widened(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments, with each plain number or boolean spread over the lanes."""
    widened = []
    for kind, value in zip(signature.args, values, strict=True):
        if isinstance(kind, (types.Number, types.Boolean)):
            wide = MASK if isinstance(kind, types.Boolean) else LANES
            value = context.cast(builder, value, kind, wide)
        widened.append(value)
    return widened


def _by_component(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Code that applies `emit(builder, *vectors)` to Lanes, or to each component of a Vec."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        values = _widened(context, builder, signature, values)
        if VEC not in signature.args:
            return emit(builder, *values)
        components = []
        for axis in range(3):
            pairs = zip(signature.args, values, strict=True)
            parts = [builder.extract_value(x, axis) if kind == VEC else x for kind, x in pairs]
            components.append(emit(builder, *parts))
        return cgutils.make_anonymous_struct(builder, components)

    return generate


def _overload(function: Any, emit: Callable[..., Any], forms: dict[Any, Any]) -> None:
    """Define `function` for each tuple of argument classes in `forms`, which maps to its result."""

    def result(*arguments: Any) -> Any:
        matches = (out for form, out in forms.items() if all(map(isinstance, arguments, form)))
        return next(matches, None)

    unary = len(next(iter(forms))) == 1
    typer = (lambda a: result(a)) if unary else (lambda a, b: result(a, b))
    type_callable(function)(lambda context: typer)
    for form in forms:
        lower_builtin(function, *form)(_by_component(emit))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(DOUBLES, [DOUBLES] * len(values))
        declared = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(declared, values)

    return emit


def _define_operators() -> None:
    pairs = [(LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)]
    scaled = [(VecType, LanesType), (VecType, types.Number)]
    masks = [(MaskType, MaskType), (MaskType, types.Boolean), (types.Boolean, MaskType)]
    for name, instruction, with_vecs in [
        ("add", "fadd", [(VecType, VecType)]),
        ("sub", "fsub", [(VecType, VecType)]),
        ("mul", "fmul", scaled + [form[::-1] for form in scaled]),
        ("truediv", "fdiv", []),
    ]:
        for function in getattr(operator, name), getattr(operator, "i" + name):
            _overload(
                function,
                lambda builder, a, b, op=instruction: getattr(builder, op)(a, b, flags=FUSE),
                dict.fromkeys(pairs, LANES) | dict.fromkeys(with_vecs, VEC),
            )
    for name, sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
        _overload(
            getattr(operator, name),
            lambda builder, a, b, sign=sign: builder.fcmp_ordered(sign, a, b),
            dict.fromkeys(pairs, MASK),
        )
    for function in operator.and_, operator.iand:
        _overload(function, ir.IRBuilder.and_, dict.fromkeys(masks, MASK))
    for function in operator.or_, operator.ior:
        _overload(function, ir.IRBuilder.or_, dict.fromkeys(masks, MASK))
    _overload(operator.invert, ir.IRBuilder.not_, {(MaskType,): MASK})
    _overload(operator.neg, ir.IRBuilder.fneg, {(LanesType,): LANES, (VecType,): VEC})
    _overload(abs, _llvm("fabs"), {(LanesType,): LANES})


_define_operators()


@type_callable(operator.getitem)
def _type_one_lane(context: Any) -> Any:
    """`x[lane]` is a float or a boolean; of a Vec, it is that lane's vector in every lane."""
    results = {LANES: types.float64, MASK: types.boolean, VEC: VEC}
    return lambda wide, lane: results.get(wide) if isinstance(lane, types.Integer) else None


@lower_builtin(operator.getitem, _Wide, types.Integer)
def _one_lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    wide, lane = values
    if signature.args[0] != VEC:
        return builder.extract_element(wide, lane)
    picked = [builder.extract_element(builder.extract_value(wide, i), lane) for i in range(3)]
    return cgutils.make_anonymous_struct(builder, [splat(builder, x) for x in picked])


@intrinsic
def lanes(typing: Any, number: Any) -> Any:
    """`number` in every lane."""
    return LANES(number), _by_component(lambda builder, value: value)


@intrinsic
def vec(typing: Any, x: Any, y: Any, z: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.make_anonymous_struct(builder, _widened(context, builder, signature, values))

    return VEC(x, y, z), generate


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    result = VEC if chosen == VEC else LANES
    return result(mask, chosen, otherwise), _by_component(ir.IRBuilder.select)


@intrinsic
def any_lane(typing: Any, mask: Any) -> Any:
    def emit(builder: Any, bits: Any) -> Any:
        word = builder.bitcast(bits, ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", word, word.type(0))

    return types.boolean(mask), _by_component(emit)


@intrinsic
def count_lanes(typing: Any, mask: Any) -> Any:
    def emit(builder: Any, bits: Any) -> Any:
        return builder.zext(builder.ctpop(builder.bitcast(bits, ir.IntType(WIDTH))), ir.IntType(64))

    return types.int64(mask), _by_component(emit)


@intrinsic
def total(typing: Any, x: Any) -> Any:
    """The sum of the lanes: a float, or for a Vec the summed vector in every lane."""

    def emit(builder: Any, value: Any) -> Any:
        for level in range(WIDTH.bit_length() - 1):
            partners = ir.VectorType(_INDEX, WIDTH)(
                [i ^ (WIDTH >> level + 1) for i in range(WIDTH)]
            )
            value = builder.fadd(value, builder.shuffle_vector(value, value, partners))
        return value if x == VEC else builder.extract_element(value, _INDEX(0))

    return (VEC if x == VEC else types.float64)(x), _by_component(emit)


@intrinsic
def sqrt(typing: Any, x: Any) -> Any:
    return LANES(x), _by_component(_llvm("sqrt"))


@intrinsic
def rint(typing: Any, x: Any) -> Any:
    return LANES(x), _by_component(_llvm("rint"))


@intrinsic
def copysign(typing: Any, size: Any, sign: Any) -> Any:
    return LANES(size, sign), _by_component(_llvm("copysign"))


@intrinsic
def polynomial(typing: Any, x: Any, coefficients: Any) -> Any:
    """Σ coefficients[n]·xⁿ for a tuple, by Estrin's scheme, whose products do not wait in line."""

    def emit(builder: Any, power: Any, packed: Any) -> Any:
        terms = [splat(builder, term) for term in cgutils.unpack_tuple(builder, packed)]
        while len(terms) > 1:
            paired = [
                builder.fadd(low, builder.fmul(high, power, flags=FUSE), flags=FUSE)
                for low, high in zip(terms[::2], terms[1::2], strict=False)
            ]
            terms = paired + terms[2 * len(paired) :]
            power = builder.fmul(power, power)
        return terms[0]

    return LANES(x, coefficients), _by_component(emit)


# Added to a small whole number, 2⁵² leaves it in the low bits of the sum.
_SHIFTER = 2.0**52
_BIAS = 1023.0


@intrinsic
def power_of_two(typing: Any, exponent: Any) -> Any:
    """2 to a whole-numbered power between −1022 and 1023."""

    def emit(builder: Any, value: Any) -> Any:
        bits = builder.bitcast(builder.fadd(value, DOUBLES([_SHIFTER + _BIAS] * WIDTH)), _INTEGERS)
        return builder.bitcast(builder.shl(bits, _INTEGERS([52] * WIDTH)), DOUBLES)

    return LANES(exponent), _by_component(emit)


@intrinsic
def binary_exponent(typing: Any, x: Any) -> Any:
    """⌊log₂ x⌋ of a positive number."""

    def emit(builder: Any, value: Any) -> Any:
        biased = builder.lshr(builder.bitcast(value, _INTEGERS), _INTEGERS([52] * WIDTH))
        shifted = builder.or_(biased, builder.bitcast(DOUBLES([_SHIFTER] * WIDTH), _INTEGERS))
        return builder.fsub(builder.bitcast(shifted, DOUBLES), DOUBLES([_SHIFTER + _BIAS] * WIDTH))

    return LANES(x), _by_component(emit)


def data_of(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    for constant in builder.module.global_values:
        if constant.name.startswith(".const.array.data"):
            constant.align = 64  # or each load of a table would straddle two cache lines
    return context.make_array(kind)(context, builder, array).data


def _lanes_at(builder: Any, data: Any, first: Any) -> Any:
    return builder.load(builder.bitcast(builder.gep(data, [first]), DOUBLES.as_pointer()), align=8)


def _loading(array: Any, stride: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.mul(values[1], values[1].type(stride))
        return _lanes_at(builder, data_of(context, builder, array, values[0]), first)

    return (LANES(array, types.intp), generate) if array.layout == "C" else None


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """One row of a contiguous array whose rows are `WIDTH` floats."""
    return _loading(array, WIDTH)


@intrinsic
def load_from(typing: Any, array: Any, first: Any) -> Any:
    """`WIDTH` floats of a contiguous array, from any flat index on."""
    return _loading(array, 1)


@intrinsic
def store(typing: Any, array: Any, row: Any, x: Any) -> Any:
    """The inverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = data_of(context, builder, array, values[0])
        first = builder.gep(data, [builder.mul(values[1], values[1].type(WIDTH))])
        builder.store(values[2], builder.bitcast(first, DOUBLES.as_pointer()), align=8)
        return context.get_dummy_value()

    return (types.none(array, types.intp, LANES), generate) if array.layout == "C" else None


@intrinsic
def take(typing: Any, array: Any, indices: Any) -> Any:
    """The floats at the given flat indices of a contiguous array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = data_of(context, builder, array, values[0])
        whole = builder.fptosi(values[1], ir.VectorType(_INDEX, WIDTH))
        taken = DOUBLES(ir.Undefined)
        for lane in map(_INDEX, range(WIDTH)):
            item = builder.load(builder.gep(data, [builder.extract_element(whole, lane)]))
            taken = builder.insert_element(taken, item, lane)
        return taken

    return (LANES(array, LANES), generate) if array.layout == "C" else None
