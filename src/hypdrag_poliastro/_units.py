"""The kernels' units, and the checks that turn users' quantities into their floats."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from astropy import units as u
from astropy.time import TimeDelta
from numpy.typing import NDArray

Floats = NDArray[np.float64]

SPEED = u.km / u.s
SMALL_SPEED = u.m / u.s
ACCELERATION = u.m / u.s**2
GRAVITY = u.km**3 / u.s**2
DENSITY = u.kg / u.m**3
AREA_PER_MASS = u.m**2 / u.kg
SPIN = u.rad / u.s

_SECONDS_PER_DAY = 86400.0


def unmasked(value: Any) -> Any:
    """`value` with NaN wherever it is masked, and as a quantity if it is a column with a unit.

    NumPy and astropy both drop a mask, or a column's unit, without a word when they convert.
    """
    if type(value) is u.Quantity:
        return value
    if isinstance(value, list | tuple):
        return [unmasked(item) for item in value] if any(map(_is_nested, value)) else value
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "iuf":
        return value
    mask = getattr(value, "mask", False)
    bare = value.data if np.ma.isMaskedArray(value) else getattr(value, "unmasked", value)
    unit = getattr(value, "unit", getattr(bare, "unit", None))
    numbers = np.asarray(bare)
    if np.any(mask):
        numbers = np.where(mask, np.nan, numbers)
    return numbers if unit is None else numbers << unit


def _is_nested(item: Any) -> bool:
    return isinstance(item, np.ndarray | list | tuple)


def joined(value: Any) -> Any:
    """`unmasked`, with a list of quantities of one kind as one quantity."""
    value = unmasked(value)
    if isinstance(value, list) and value and all(isinstance(x, u.Quantity) for x in value):
        with suppress(u.UnitsError, ValueError, TypeError):
            return u.Quantity(value)
    return value


def require_unit(name: str, value: Any, unit: u.UnitBase) -> u.Quantity:
    """`value` as an `unmasked` quantity. Refuses a bare number, or a unit of another kind."""
    quantity = joined(value)
    if not isinstance(quantity, u.Quantity):
        raise TypeError(
            f"{name} = {_brief(value)} has no unit. Pass an astropy quantity, in {unit} say."
        )
    if quantity.unit is not unit and not quantity.unit.is_equivalent(unit):
        raise u.UnitConversionError(
            f"{name} = {_brief(value)} has the wrong unit. Pass it in {unit}, or in a unit "
            "that converts to that."
        )
    return quantity


def finite_array(name: str, value: Any, unit: u.UnitBase) -> Floats:
    """`value` in `unit`, with any shape and nothing that is masked, NaN or infinite."""
    numbers = np.asarray(require_unit(name, value, unit).to_value(unit), dtype=float)
    if np.count_nonzero(np.isfinite(numbers)) < numbers.size:  # quicker than all()
        index = ", ".join(map(str, np.argwhere(~np.isfinite(numbers))[0]))
        place = f" at [{index}]" if index else ""
        if np.any(getattr(value, "mask", False)):
            raise ValueError(
                f"{name} = {_brief(value)} is masked{place}, as a blank cell of a table is. Fill "
                "in the missing value, or leave its row out."
            )
        raise ValueError(
            f"{name} = {_brief(value)} is not finite{place}. Replace the NaN, the infinity or the "
            "missing value."
        )
    return numbers


def finite_scalar(name: str, value: Any, unit: u.UnitBase) -> float:
    """`value` in `unit`, as one finite number."""
    number = finite_array(name, value, unit)
    if number.ndim:
        raise ValueError(f"{name} = {_brief(value)} is an array. Pass a single value.")
    return float(number)


def positive_scalar(name: str, value: Any, unit: u.UnitBase) -> float:
    """`value` in `unit`, as one finite number above zero."""
    number = finite_scalar(name, value, unit)
    if number <= 0:
        raise ValueError(f"{name} = {value} is not positive. Pass a value above zero.")
    return number


def pure_number(name: str, value: Any) -> float:
    """A finite float from a number or a dimensionless quantity."""
    try:
        quantity = u.Quantity(unmasked(value))
    except (TypeError, ValueError):
        raise TypeError(f"{name} = {value!r} is not a number. Pass a plain number.") from None
    if not quantity.unit.is_equivalent(u.one):
        raise u.UnitConversionError(f"{name} = {value} has a unit. Pass a plain number.")
    return finite_scalar(name, quantity, u.one)


def number_within(name: str, value: Any, least: float, most: float, remedy: str = "") -> float:
    """A `pure_number` within these limits, which by default the remedy gives."""
    number = pure_number(name, value)
    if not least <= number <= most:
        remedy = remedy or f"Pass {least:g} to {most:g}."
        raise ValueError(f"{name} = {value} is out of range. {remedy}")
    return number


def as_duration(value: Any) -> Any:
    """A `TimeDelta` as a quantity in seconds. Anything else is left for the checks above."""
    if isinstance(value, TimeDelta):
        # Ten times quicker than TimeDelta.to, which would dominate a single propagation.
        seconds = unmasked(value.jd1 * _SECONDS_PER_DAY + value.jd2 * _SECONDS_PER_DAY)
        return u.Quantity(seconds, u.s)
    return value


def seconds_of(name: str, value: Any) -> float:
    """One finite duration, from a quantity or a `TimeDelta`."""
    if isinstance(value, TimeDelta) and not (value.shape or value.masked):
        return float(value.jd1 * _SECONDS_PER_DAY + value.jd2 * _SECONDS_PER_DAY)
    return finite_scalar(name, as_duration(value), u.s)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} = {value!r:.100} is not a flag. Pass True or False.")
    return bool(value)


def _brief(value: Any) -> str:
    with np.printoptions(threshold=6, edgeitems=2):
        text = " ".join(str(value).split())
    return text if len(text) <= 100 else text[:100] + "…"
