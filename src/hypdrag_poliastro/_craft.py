"""A craft: how it meets the air, and the stages by which that changes in flight."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from astropy import units as u

from . import _host
from ._units import (
    ACCELERATION,
    AREA_PER_MASS,
    SPEED,
    Floats,
    as_duration,
    finite_scalar,
    joined,
    number_within,
    positive_scalar,
    seconds_of,
    unmasked,
)
from .body import CentralBody, figure_of
from .core import flight

HEATING = u.kg**0.5 / u.m

# Sutton and Graves's k for each atmosphere, in kg^½/m. docs/constants.md gives the sources.
HEATING_CONSTANTS = {
    "Earth": 1.7415e-4,
    "Mars": 1.9027e-4,
    "Venus": 1.8960e-4,
    "Titan": 1.7407e-4,
    "Jupiter": 0.6556e-4,
    "Saturn": 0.6356e-4,
    "Uranus": 0.6645e-4,
    "Neptune": 0.6719e-4,
}

HIGHEST_LIFT = 10.0  # hypersonic craft have under 4
_BALLISTIC_FORMS = "Pass C_D·A/m in m²/kg, m/(C_D·A) in kg/m², or the host's Spacecraft."
_TRIGGERS = {
    "altitude": (flight.ALTITUDE, u.km),
    "speed": (flight.AIRSPEED, SPEED),
    "deceleration": (flight.DECELERATION, SPEED / u.s),
}


def of_rows(values: Any, rows: Any) -> Any:
    """From one value for all rows, or an array with one for each."""
    return values[rows] if getattr(values, "ndim", 0) else values


class Shape(NamedTuple):
    """How a craft meets the air for a while. The first three may have a value for each row."""

    ballistic: Any = 0.0  # C_D·A/m in m²/kg
    lift_to_drag: Any = 0.0
    bank: Any = 0.0  # rad
    nose_radius: Any = None  # m
    heating_constant: float | None = None  # kg^½/m

    def only(self, rows: Any) -> Shape:
        return Shape._make(of_rows(x, rows) for x in self)


class Stage(NamedTuple):
    """A change of shape, and when it comes. What is None stays as in the stage before."""

    drag_ratio: float | None  # its C_D·A/m over the first stage's, so that a factor reaches all
    lift_to_drag: float | None
    bank: float | None
    nose_radius: float | None
    trigger: int
    threshold: float  # in km and s
    delay: float  # infinite for one that a pilot begins


class Craft(NamedTuple):
    first: Shape = Shape()
    stages: tuple[Stage, ...] = ()  # the later ones
    # With one, a pass is given up where drag stops the craft, or it sinks through that altitude.
    floor: float | None = None

    def shape(self, stage: int) -> Shape:
        shape = self.first
        for ratio, *changes in (later[:4] for later in self.stages[:stage]):
            changes.insert(0, None if ratio is None else ratio * self.first.ballistic)
            given = zip(Shape._fields, changes, strict=False)
            shape = shape._replace(**{name: x for name, x in given if x is not None})
        return shape

    @property
    def shapes(self) -> list[Shape]:
        return [self.shape(stage) for stage in range(len(self.stages) + 1)]

    @property
    def lifts(self) -> bool:
        return any(np.any(shape.lift_to_drag) for shape in self.shapes)

    @property
    def timed_from_epoch(self) -> bool:
        return any(x.trigger == flight.NO_TRIGGER and x.delay < math.inf for x in self.stages[:1])

    def changed(self, **first: Any) -> Craft:
        return self._replace(first=self.first._replace(**first))

    def at(self, body: CentralBody) -> Craft:
        """With the heating constant of this body's air, unless it has its own."""
        if self.first.nose_radius is None or self.first.heating_constant:
            return self
        constant = HEATING_CONSTANTS.get(figure_of(body).real_name or body.name or "")
        if constant is None:
            raise ValueError(
                f"No Sutton–Graves constant is known for the air of {body.name or body}, only for "
                f"{', '.join(HEATING_CONSTANTS)}. Pass heating_constant, which for Earth is "
                f"{HEATING_CONSTANTS['Earth']:g} * u.kg**0.5 / u.m."
            )
        return self.changed(heating_constant=constant)

    def then(
        self, ballistic: Any, lift_to_drag: Any, bank: Any, nose_radius: Any, **when: Any
    ) -> Craft:
        """With one more stage, from the user's own values."""
        before = self.shapes[-1]
        if not before.ballistic:
            raise ValueError(
                "The stage before has no drag, so it meets no air to change in. Give the "
                "propagator an atmosphere and a ballistic coefficient above zero."
            )
        if nose_radius is not None and before.nose_radius is None:
            raise ValueError(
                f"nose_radius = {nose_radius} would leave the earlier heating out. Give the first "
                "stage a nose_radius too."
            )
        ratio, angle = checked_lift(
            before.lift_to_drag if lift_to_drag is None else lift_to_drag, bank
        )
        stage = Stage(
            None if ballistic is None else single_ballistic(ballistic) / self.first.ballistic,
            None if lift_to_drag is None else ratio,
            None if bank is None else angle,
            checked_nose(nose_radius, None)[0],
            *_checked_start(**when),
        )
        return self._replace(stages=(*self.stages, stage))

    def described_stages(self) -> str:
        """As the calls that would add them."""
        units = {
            "ballistic": AREA_PER_MASS,
            "lift_to_drag": u.one,
            "bank": u.deg,
            "nose_radius": u.m,
        }
        text = ""
        for stage, shape in zip(self.stages, self.shapes[1:], strict=True):
            values = shape._replace(bank=math.degrees(shape.bank))
            named = zip(units.items(), values, stage, strict=False)
            given = {name: x * unit for (name, unit), x, own in named if own is not None}
            for name, (trigger, unit) in _TRIGGERS.items():
                if trigger == stage.trigger:
                    shown = ACCELERATION if name == "deceleration" else unit
                    given[name] = (stage.threshold * unit).to(shown)
            if stage.delay or not stage.trigger:
                given["delay"] = stage.delay * u.s
            text += f".then({', '.join(f'{name}={x:g}' for name, x in given.items())})"
        return text


def _checked_start(delay: Any, **triggers: Any) -> tuple[int, float, float]:
    given = {name: value for name, value in triggers.items() if value is not None}
    if len(given) > 1:
        raise ValueError(
            f"{' and '.join(f'{name} = {x}' for name, x in given.items())} cannot both begin a "
            "stage. Pass one of them; to wait for each in turn, call then() once for each."
        )
    if not given and delay is None:
        raise ValueError("The stage has no start. Pass altitude, speed, deceleration or delay.")
    seconds = 0.0 if delay is None else seconds_of("delay", delay)
    if seconds < 0:
        raise ValueError(
            f"delay = {as_duration(delay)} is negative. Pass zero or more, with a trigger that "
            "comes earlier."
        )
    for name, value in given.items():
        trigger, unit = _TRIGGERS[name]
        return trigger, positive_scalar(name, value, unit), seconds
    return flight.NO_TRIGGER, 0.0, seconds


def ballistic_quantity(ballistic: Any) -> u.Quantity:
    """A ballistic coefficient, or an array of them, as a quantity in either of its two units."""
    given = ballistic
    ballistic = joined(ballistic)
    if not isinstance(ballistic, u.Quantity):
        ballistic = unmasked(_host.spacecraft_ballistic(given))
        if ballistic is None:
            raise TypeError(f"ballistic = {given!r:.100} has no unit. {_BALLISTIC_FORMS}")
    if not ballistic.unit.is_equivalent((AREA_PER_MASS, AREA_PER_MASS**-1)):
        raise u.UnitConversionError(
            f"ballistic = {ballistic} has the wrong unit. {_BALLISTIC_FORMS}"
        )
    return ballistic


def area_per_mass(ballistic: u.Quantity) -> Floats:
    """C_D·A/m in m²/kg, from a `ballistic_quantity`."""
    if ballistic.unit.is_equivalent(AREA_PER_MASS):
        return np.asarray(ballistic.to_value(AREA_PER_MASS), float)
    with np.errstate(divide="ignore"):
        return 1 / np.asarray(ballistic.to_value(AREA_PER_MASS**-1), float)


def single_ballistic(ballistic: Any, atmosphere: Any = None) -> float:
    """C_D·A/m in m²/kg of the one craft that flies through this atmosphere."""
    if ballistic is None:
        raise ValueError(f"{atmosphere} needs a ballistic coefficient. {_BALLISTIC_FORMS}")
    quantity = ballistic_quantity(ballistic)
    value = area_per_mass(quantity)
    if value.ndim:
        raise ValueError(
            f"ballistic has shape {value.shape}. Pass one value; flyby_batch and propagate_batch "
            "take one a row."
        )
    if not 0 <= value < np.inf:
        raise ValueError(
            f"ballistic = {quantity} is missing, or gives a negative or non-finite drag. "
            + _BALLISTIC_FORMS
        )
    return float(value)


def checked_lift(lift_to_drag: Any, bank: Any) -> tuple[float, float]:
    """L/D, and the bank angle in radians."""
    remedy = f"Pass 0 to {HIGHEST_LIFT:g}; for lift downward, pass its size with bank=180 * u.deg."
    ratio = number_within("lift_to_drag", lift_to_drag, 0, HIGHEST_LIFT, remedy)
    angle = 0.0 if bank is None else finite_scalar("bank", bank, u.rad)
    if angle and not ratio:
        raise ValueError(
            f"bank = {bank} would do nothing without lift. Pass lift_to_drag too, or leave it out."
        )
    return ratio, angle


def checked_nose(nose_radius: Any, heating_constant: Any) -> tuple[float | None, float | None]:
    """In m, and in kg^½/m."""
    if nose_radius is None:
        if heating_constant is not None:
            raise ValueError(
                f"heating_constant = {heating_constant} would do nothing without a nose_radius. "
                "Pass one, or leave it out."
            )
        return None, None
    radius = positive_scalar("nose_radius", nose_radius, u.m)
    if heating_constant is None:
        return radius, None
    return radius, positive_scalar("heating_constant", heating_constant, HEATING)
