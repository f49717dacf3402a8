"""Take rows of states through whichever kernels they need. Floats in km and s."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._units import Floats
from ..core import flight
from ..core.batch import Ends, Starts, complete_rows, noskov_rows
from ..core.flight import Settings
from ..core.forces.extra_gravity import ExtraGravity
from ..core.jit import Integers
from ._air import Airs
from ._geometry import Geometry, as_rows
from ._gravity import LONGEST_FLIGHT, RealGravity
from ._legs import UNRECORDED, Recorder
from ._workers import stop_if_cancelled

PER_KM = 1e3  # κρ is in 1/m for κ in m²/kg and ρ in kg/m³, and the kernels want 1/km

_FIRST_REACH = 2 * 86400.0  # s of tracks for a flight whose length is not known
_TIMED_REACH = 64 * 86400.0  # and the most at first for one whose length is, as it may end early


class Aero(NamedTuple):
    """What the air does to each row. Each is one value, or one a row."""

    drag: Any = 0.0  # C_D·A/m in m²/kg, times the factor on the density
    lift_up: Any = 0.0  # L/D
    lift_right: Any = 0.0
    profile: Integers | None = None  # which of the engine's atmospheres


class Until(NamedTuple):
    """What ends a flight before its time is up. `core.flight` has the goals and the triggers."""

    goal: int = flight.TIME
    stops: bool = True  # a craft that drag has stopped
    trigger: int = flight.NO_TRIGGER
    threshold: float = 0.0


VACUUM, IN_TIME = Aero(), Until()


class Engine(NamedTuple):
    """The kernels, bound to a body, its air and a theory. It has nothing of the host's."""

    geometry: Geometry
    air: Airs = Airs()
    noskov: bool = False
    rtol: float = 1e-12
    gravity: RealGravity | None = None
    dated: bool = False  # whether `geometry` has the pole of a day

    def closed_form(self) -> Engine:
        """For flights without drag along the intermediate orbit, about the same pole."""
        return self._replace(noskov=False, gravity=None)

    def on(self, date: float) -> Engine:
        """For flights that set out on this date, by the ephemeris that is now selected."""
        if self.gravity is None:
            return self
        geometry = Geometry(self.geometry.central, self.geometry.plane, self.gravity.equator(date))
        return self._replace(geometry=geometry, gravity=self.gravity.frozen(), dated=True)

    def extra_gravity(self, first: float, last: float) -> ExtraGravity | None:
        equator = self.geometry.equator if self.dated else None
        return None if self.gravity is None else self.gravity.extra_gravity(equator, first, last)

    def fly(
        self,
        r: Floats,
        v: Floats,
        tof: ArrayLike,
        aero: Aero = VACUUM,
        until: Until = IN_TIME,
        *,
        date: ArrayLike = 0.0,
        recorder: Recorder = UNRECORDED,
        into: Ends | None = None,
    ) -> Ends:
        """Where each row gets to, with its status. It raises and warns of nothing."""
        r, v = as_rows(r), as_rows(v)
        count = len(r)
        floats = np.empty((6, count))
        np.multiply(aero.drag, PER_KM, out=floats[1])
        floats[0], floats[2], floats[3] = tof, aero.lift_up, aero.lift_right
        floats[4], floats[5] = np.arange(count) if recorder is not UNRECORDED else 0.0, date
        profile = np.zeros(count, np.int64) if aero.profile is None else aero.profile
        starts = Starts._make((r, v, *floats, profile))
        settings = Settings(self.noskov, self.rtol, *until, recorder.interior(self.rtol))
        run = partial(_by_any_theory, self, settings, recorder)
        ends = into or _empty_ends(count)
        if aero.profile is None:
            run(starts, ends)
        else:
            _fly_some(run, starts, np.argsort(profile, kind="stable"), ends)
        return ends


def _by_any_theory(
    engine: Engine, settings: Settings, recorder: Recorder, starts: Starts, ends: Ends
) -> None:
    run = partial(_by_complete_theory, engine, settings, recorder)
    if engine.gravity is not None:
        reach = _TIMED_REACH if settings.goal == flight.TIME else _FIRST_REACH
        _in_real_gravity(engine, settings, recorder, reach, starts, ends)
    elif engine.noskov:
        geometry = engine.geometry
        noskov_rows(geometry.body, *engine.air.moments, geometry.axes, settings, starts, ends)
        if (left := np.flatnonzero(ends.status == flight.FLYING)).size:
            _fly_some(run, starts, left, ends)
    else:
        run(starts, ends)


def _by_complete_theory(
    engine: Engine,
    settings: Settings,
    recorder: Recorder,
    starts: Starts,
    ends: Ends,
    extra: ExtraGravity | None = None,
) -> None:
    air = engine.air
    geometry = engine.geometry
    row = 0
    model = geometry.body, air.layers, air.firsts, air.bands, extra, geometry.axes, settings
    while row < len(starts.tof):
        stop_if_cancelled()
        reached = complete_rows(*model, starts, ends, recorder.trace, row)
        if recorder.take():
            row = reached


def _in_real_gravity(
    engine: Engine, settings: Settings, recorder: Recorder, reach: float, starts: Starts, ends: Ends
) -> None:
    """With tracks that reach this far from each start, and farther for rows that need it."""
    dates, tof = starts.epoch, starts.tof
    if not len(dates):
        return
    needed = np.append(dates, dates + np.nan_to_num(tof).clip(-reach, reach))
    extra = engine.extra_gravity(needed.min(), needed.max())
    assert extra is not None
    assert engine.gravity is not None
    _by_complete_theory(engine, settings, recorder, starts, ends, extra)
    if not (left := np.flatnonzero(ends.status == flight.PAST_THE_TRACKS)).size:
        return
    ends.status[left] = flight.BAD_INPUT
    first, last = engine.gravity.span
    more = np.where(tof[left] > 0, extra.last_date < last, extra.first_date > first)
    more &= (first <= dates[left]) & (dates[left] <= last) & (reach < LONGEST_FLIGHT)
    if settings.goal == flight.TIME:
        more &= abs(tof[left]) <= LONGEST_FLIGHT
    recorder.forget(starts.label[left[more]].astype(np.int64))
    farther = partial(_in_real_gravity, engine, settings, recorder, min(8 * reach, LONGEST_FLIGHT))
    _fly_some(farther, starts, left[more], ends)


def _fly_some(fly: Callable[[Starts, Ends], None], starts: Starts, rows: Any, ends: Ends) -> None:
    some = _empty_ends(len(rows))
    fly(starts.only(rows), some)
    ends.put(rows, some)


def _empty_ends(count: int) -> Ends:
    r, v, time = np.empty((count, 3)), np.empty((count, 3)), np.empty(count)
    return Ends(r, v, time, np.empty(count, np.uint8), np.empty(count), np.empty(count))
