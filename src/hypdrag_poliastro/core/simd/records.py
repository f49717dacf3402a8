"""Mutable records of lanes that live on the stack, and views of one lane of them.

`new(Class)` makes one inside a kernel; it is not initialised and must not be returned.
In `lane_of(record, lane)` each `Lanes` field reads and writes as one float.
"""

from __future__ import annotations

import operator
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
    typeof_impl,
)

from .lanes import DOUBLES, LANES, VEC, WIDTH, splat

SERIES_LENGTH = 32
Series: TypeAlias = Any  # SERIES_LENGTH Lanes, indexed like a list

_ROWS = {"Lanes": 1, "int": 1, "Vec": 3, "Series": SERIES_LENGTH}
_POINTER = ir.DoubleType().as_pointer()
_INDEX = ir.IntType(64)


class _Rows(types.Type):
    """A pointer to rows of `WIDTH` floats, or with `one_lane` to one column of them."""

    def __init__(self, name: str, one_lane: bool) -> None:
        self.one_lane = one_lane
        self.item = types.float64 if one_lane else LANES
        super().__init__(f"LaneOf{name}" if one_lane else name)

    def address(self, builder: Any, base: Any, row: Any) -> Any:
        return builder.gep(base, [builder.mul(row, _INDEX(WIDTH))])

    def read(self, builder: Any, base: Any, row: Any) -> Any:
        address = self.address(builder, base, row)
        if not self.one_lane:
            address = builder.bitcast(address, DOUBLES.as_pointer())
        return builder.load(address, align=8)

    def write(self, builder: Any, base: Any, row: Any, value: Any) -> None:
        address = builder.bitcast(self.address(builder, base, row), value.type.as_pointer())
        builder.store(value, address, align=8)


class _SeriesType(_Rows):
    pass


class _HalvesType(_SeriesType):
    def address(self, builder: Any, base: Any, row: Any) -> Any:
        return builder.gep(base, [builder.mul(row, _INDEX(WIDTH // 2))])


def _name_of(cls: type) -> str:
    """numba takes two types with one name for the same."""
    return f"{cls.__module__}.{cls.__qualname__}"


class _RecordType(_Rows):
    def __init__(self, cls: type, one_lane: bool) -> None:
        self.cls = cls
        self.fields: dict[str, tuple[str, int]] = {}
        self.rows = 0
        for field, kind in cls.__annotations__.items():
            self.fields[field] = kind, self.rows
            self.rows += _ROWS[kind]
        super().__init__(_name_of(cls), one_lane)

    def type_of(self, field: str) -> Any:
        series = _SeriesType("Series", self.one_lane)
        kinds = {"Lanes": self.item, "int": types.intp, "Vec": VEC, "Series": series}
        return kinds[self.fields[field][0]]


class _ClassType(types.Dummy):
    def __init__(self, cls: type) -> None:
        self.cls = cls
        super().__init__(f"{_name_of(cls)}Class")


class _Meta(type):
    pass


for _kind in _SeriesType, _HalvesType, _RecordType:
    register_model(_kind)(lambda manager, kind: models.PrimitiveModel(manager, kind, _POINTER))
register_model(_ClassType)(models.OpaqueModel)
typeof_impl.register(_Meta)(lambda cls, context: _ClassType(cls))


class Record(metaclass=_Meta):
    """Subclass this and annotate fields as `Lanes`, `Vec`, `Series`, or `int` for all lanes."""


@intrinsic
def new(typing: Any, cls: Any) -> Any:
    kind = _RecordType(cls.cls, one_lane=False)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once(builder, DOUBLES, size=kind.rows), _POINTER)

    return kind(cls), generate


@intrinsic
def lane_of(typing: Any, record: Any, lane: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.gep(values[0], [values[1]])

    return _RecordType(record.cls, one_lane=True)(record, types.intp), generate


@intrinsic
def by_halves(typing: Any, series: Any) -> Any:
    """A view of a `Series` whose item n starts n halves of `WIDTH` in, and so overlaps the next."""
    return _HalvesType("Halves", one_lane=False)(series), lambda *arguments: arguments[-1][0]


@infer_getattr
class _Fields(AttributeTemplate):
    key = _RecordType

    def generic_resolve(self, record: _RecordType, field: str) -> Any:
        return record.type_of(field) if field in record.fields else None


@lower_getattr_generic(_RecordType)
def _get_field(context: Any, builder: Any, record: _RecordType, base: Any, field: str) -> Any:
    kind, row = record.fields[field]
    if kind == "Series":
        return record.address(builder, base, _INDEX(row))
    if kind == "int":
        return builder.fptosi(builder.load(record.address(builder, base, _INDEX(row))), _INDEX)
    if kind == "Lanes":
        return record.read(builder, base, _INDEX(row))
    parts = [record.read(builder, base, _INDEX(row + axis)) for axis in range(3)]
    if record.one_lane:
        parts = [splat(builder, part) for part in parts]
    return cgutils.make_anonymous_struct(builder, parts)


@lower_setattr_generic(_RecordType)
def _set_field(context: Any, builder: Any, signature: Any, values: Any, field: str) -> None:
    record, given = signature.args
    base, value = values
    kind, row = record.fields[field]
    if kind != "Vec":
        record.write(builder, base, _INDEX(row), context.cast(builder, value, given, record.item))
        return
    for axis in range(3):
        part = builder.extract_value(value, axis)
        if record.one_lane:
            part = builder.extract_element(part, _INDEX(0))
        record.write(builder, base, _INDEX(row + axis), part)


@type_callable(operator.getitem)
def _type_get_term(context: Any) -> Any:
    return lambda series, index: series.item if isinstance(series, _SeriesType) else None


@type_callable(operator.setitem)
def _type_set_term(context: Any) -> Any:
    return lambda series, index, value: types.none if isinstance(series, _SeriesType) else None


@lower_builtin(operator.getitem, _SeriesType, types.Integer)
def _get_term(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return signature.args[0].read(builder, *values)


@lower_builtin(operator.setitem, _SeriesType, types.Integer, types.Any)
def _set_term(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    series, _, given = signature.args
    series.write(builder, *values[:2], context.cast(builder, values[2], given, series.item))
    return context.get_dummy_value()
