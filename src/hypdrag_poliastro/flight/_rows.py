"""Rows of flights: where each has got to, and what it flies with. Floats in km and s."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._craft import Craft, Shape, of_rows
from .._units import Floats
from ..core.jit import Integers
from ..engine import PER_KM, Aero, Conditions, Engine, Geometry, pole_date

_AT_THE_START = np.array([[0.0], [0.0], [np.inf], [np.nan], [np.nan]])


class Rows(NamedTuple):
    """Times count from each row's epoch."""

    r: Floats
    v: Floats
    time: Floats
    status: NDArray[np.uint8]
    impulse: Floats  # ∫|drag| dt so far
    lowest: Floats  # the least altitude so far, roughly; infinite without drag
    stage: Integers
    due: Floats  # when the next stage begins; NaN until that is known
    stopped: Floats  # when drag first stopped the craft; NaN until then

    @classmethod
    def at(cls, r: Floats, v: Floats, time: ArrayLike = 0.0) -> Rows:
        """Flights that set out from here, in their first stage."""
        r, v = r.reshape(-1, 3), v.reshape(-1, 3)
        floats = _AT_THE_START.repeat(len(r), axis=1)
        floats[0] = time
        status, stage = np.zeros(len(r), np.uint8), np.zeros(len(r), np.int64)
        return cls(r, v, floats[0], status, floats[1], floats[2], stage, floats[3], floats[4])

    def afresh(self) -> Rows:
        """With the drag so far forgotten."""
        impulse, lowest = _AT_THE_START[1:3].repeat(len(self.time), axis=1)
        return self._replace(impulse=impulse, lowest=lowest)

    def only(self, rows: Any) -> Rows:
        return Rows._make(np.asarray(column)[rows] for column in self)

    def copy(self) -> Rows:
        return Rows._make(np.copy(column) for column in self)

    def put(self, rows: Any, new: Rows) -> None:
        for own, column in zip(self, new, strict=True):
            np.asarray(own)[rows] = column

    def but(self, chosen: NDArray[np.bool_], other: Rows) -> Rows:
        """With the `chosen` rows of the other in place of its own."""
        if not np.count_nonzero(chosen):
            return self
        mixed = self.copy()
        mixed.put(chosen, other.only(chosen))
        return mixed


class Pilot(Protocol):
    """Changes a craft's shape in flight, so as to reach an orbit with these altitudes."""

    @property
    def apoapsis(self) -> float: ...

    @property
    def periapsis(self) -> float: ...

    def fly(self, model: Model, entry: Rows, log: Any) -> Rows:
        """To the end of each row's pass, with every stint added to the `Log`."""


class Model(NamedTuple):
    """The scale, profile and epoch, like the first shape, are one value or one for each row."""

    engine: Engine
    craft: Craft = Craft()
    density_scale: Any = 1.0
    profile: Integers | None = None  # among the engine's atmospheres
    epoch: Any = 0.0  # of time zero, in TDB seconds past J2000
    pilot: Pilot | None = None

    @property
    def forward_only(self) -> bool:
        """Whether its state at one time leaves the craft's earlier shapes unknown."""
        return bool(self.craft.stages or self.pilot)

    @property
    def geometry(self) -> Geometry:
        return self.engine.geometry

    @property
    def lifts_up(self) -> list[Any]:
        """The upward L/D of each stage."""
        return [self.aero(shape).lift_up for shape in self.craft.shapes]

    def only(self, rows: Any) -> Model:
        craft = self.craft._replace(first=self.craft.first.only(rows))
        by_row = (of_rows(x, rows) for x in self[2:])
        return Model(self.engine, craft, *by_row)

    def complete(self, rtol: float = np.inf) -> Model:
        """With the complete theory, at this tolerance or a tighter one."""
        engine = self.engine._replace(noskov=False, rtol=min(self.engine.rtol, rtol))
        return self._replace(engine=engine)

    def with_rtol(self, rtol: float) -> Model:
        return self._replace(engine=self.engine._replace(rtol=rtol))

    def without_air(self) -> Model:
        return self._replace(craft=Craft(), pilot=None)

    def closed_form(self) -> Model:
        """Along the intermediate orbit alone."""
        return Model(self.engine.closed_form())

    def first_stages_drag(self, at: Conditions) -> Floats:
        density = self.density_scale * self.engine.air.density(at.altitude, self.profile)
        return 0.5 * PER_KM * self.craft.first.ballistic * density * at.airspeed**2

    def aero(self, shape: Shape) -> Aero:
        lift, bank = shape.lift_to_drag, shape.bank
        drag = shape.ballistic * self.density_scale
        return Aero(drag, lift * np.cos(bank), lift * np.sin(bank), self.profile)


def by_day(model: Model, rows: Integers) -> Iterator[tuple[Model, Integers]]:
    """In real gravity each day of the rows' epochs has its own pole, and so its own engine."""
    if model.engine.gravity is None:
        yield model, rows
        return
    days = pole_date(np.broadcast_to(model.epoch, len(rows)))
    for day in np.unique(days):
        yield model._replace(engine=model.engine.on(float(day))), rows[days == day]
