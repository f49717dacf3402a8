"""The loads that rows meet over all their stints."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._loads import LOADS, loads_on
from ..core.complete.quadrature import NODES
from ..engine import Survey, has_state
from ..errors import Status
from ._ends import drag_free_periapsis
from ._rows import Model, Rows
from ._stages import Log, Stint

NEXT_TO_NO_DRAG = 1e-9  # km/s; the kernels coast through most of such a pass
_QUARTERS = ((np.arange(4)[:, None] + NODES) / 4).ravel()


class LoadLog(Log):
    """Peaks and totals in SI units, by the loads' names, with the least altitude and periapsis.

    Unless it is `exact` the peaks are good to 0.1 %, and far quicker to find in a table.
    """

    def __init__(self, model: Model, count: int, exact: bool = False) -> None:
        self._exact = exact
        self._loads = loads_on(model.craft.first) if model.engine.air.atmospheres else []
        # Loads that differ only in their factors are surveyed once, in their order of peaking.
        self._powers = sorted({load.powers for load in self._loads}, key=lambda ab: (-ab[1], ab[0]))
        self.peaks = {load.name: np.zeros(count) for load in loads_on(model.craft.first)}
        self.totals = {name: np.zeros(count) for name in self.peaks if LOADS[name].total}
        self.lowest = np.full(count, np.inf)
        self.periapsis = np.full((count, 7), np.nan)  # the time, r and v

    def recorder(self, model: Model, count: int) -> Survey:
        profiles = np.zeros(count, np.int64) if model.profile is None else model.profile
        powers = np.array(self._powers).reshape(-1, 2).T
        return Survey(model.geometry, model.engine.air, profiles, powers, self._exact)

    def add(self, stint: Stint) -> None:
        rows, model, shape, start, end, found = stint[:6]
        # A stage that is stopped as it begins has no legs, but it has felt its opening shock.
        at_once = ((end.status == Status.IMPACT) & (end.time == start.time)).nonzero()[0]
        if at_once.size:
            r, v = (np.repeat(x[at_once], len(NODES), axis=0) for x in (start.r, start.v))
            found.add_nodes(at_once, np.zeros((len(at_once), len(NODES))), r, v)
        peaks, totals = found.peaks, found.totals
        for load in self._loads:
            column = self._powers.index(load.powers)
            factor = load.factor(shape) * model.density_scale ** load.powers[0]
            peak = self.peaks[load.name]
            peak[rows] = np.maximum(peak[rows], factor * peaks[:, column])
            if load.total:
                self.totals[load.name][rows] += factor * totals[:, column]
        self.lowest[rows] = np.minimum(self.lowest[rows], found.lowest)
        known = self.periapsis[rows]
        periapsis = found.periapsis.copy()
        periapsis[:, 0] += start.time
        self.periapsis[rows] = np.where(np.isnan(known[:, :1]), periapsis, known)

    def finish(self, model: Model, entry: Rows, end: Rows) -> None:
        """For passes that ran between these."""
        impulse = end.impulse - entry.impulse
        # The flight's own sum has every row of a table in it.
        self.totals["deceleration"] = 1e3 * impulse
        coasted = impulse < NEXT_TO_NO_DRAG
        if model.engine.gravity is not None or not coasted.any():
            return
        ended = has_state(end.status) | (end.status == Status.IMPACT)
        coasted &= (entry.status == Status.OK) & ended
        for stage in set(end.stage[coasted].tolist()):
            rows = np.flatnonzero(coasted & (end.stage == stage))
            self._survey_coasts(model.only(rows), entry.only(rows), end.only(rows), rows)

    def put(self, chosen: Any, other: LoadLog) -> None:
        """Take the loads of these rows from another."""
        for own, theirs in (self.peaks, other.peaks), (self.totals, other.totals):
            for name, values in own.items():
                values[chosen] = theirs[name][chosen]

    def _survey_coasts(self, model: Model, entry: Rows, end: Rows, rows: Any) -> None:
        """The loads of such a pass lie round its periapsis, or where it meets the ground."""
        aimed, reach = drag_free_periapsis(model.geometry, entry)
        middle = np.where((entry.time < aimed) & (aimed < end.time), aimed, end.time)
        first = np.maximum(middle - reach, entry.time)
        last = np.where(end.status == Status.IMPACT, end.time, middle + reach)
        times = first[:, None] + np.outer(last - first, _QUARTERS) - entry.time[:, None]
        r, v = (np.repeat(x, len(_QUARTERS), axis=0) for x in (entry.r, entry.v))
        path = model.engine.closed_form().fly(r, v, times.ravel())

        found = self.recorder(model, len(rows))
        legs = times.reshape(-1, len(NODES))
        found.add_nodes(np.repeat(np.arange(len(rows)), 4), legs, path.r, path.v)
        self.periapsis[rows] = np.nan
        for total in self.totals.values():
            total[rows] = 0
        self.add(Stint(rows, model, model.craft.shape(end.stage[0]), entry, end, found))
