"""What is kept of the legs that the kernels fly: nothing, all of them, or their loads."""

from __future__ import annotations

import math

import numpy as np

from .._units import Floats
from ..core import ephemeris, loads
from ..core.complete.trace import Trace, empty_trace
from ..core.jit import Integers
from ..core.simd import WIDTH
from ._air import Airs
from ._geometry import Geometry

_ROUGH_INTERIOR = 3e-3  # of the effect of drag; benchmarks/loads.py measures what peaks it gives
_ROUGH_ZOOMS, _EXACT_ZOOMS = 1, 4
_LEGS_AT_ONCE = 2048  # half of which stay in the processor's cache


class Recorder:
    """This one keeps nothing."""

    def __init__(self, capacity: int = 0, exact: bool = False) -> None:
        self.trace = empty_trace(capacity)
        self._exact = exact

    def interior(self, rtol: float) -> float:
        """The `rtol` that it needs within the arcs."""
        if not len(self.trace.starts):
            return math.inf
        return rtol if self._exact else _ROUGH_INTERIOR

    def take(self) -> bool:
        """Empty the trace. False if it overflowed, so that its flights must be flown again."""
        count = int(self.trace.recorded[0])
        if count > len(self.trace.starts):
            self.trace = empty_trace(4 * count)
            return False
        if count:
            self.add(self.trace)
            self.trace.recorded[0] = 0
        return True

    def add(self, trace: Trace) -> None:
        """Take in the legs of whole flights."""

    def forget(self, rows: Integers) -> None:
        """These rows will be flown again."""


UNRECORDED = Recorder()


class Legs(Recorder):
    """The whole path of a lone flight."""

    def __init__(self, geometry: Geometry, air: Airs) -> None:
        super().__init__(128 + 3 * len(air.profiles[0].bases), exact=True)
        self._geometry = geometry
        self.kept = UNRECORDED.trace

    def add(self, trace: Trace) -> None:
        count = trace.recorded[0]
        columns = (column[:count].copy() for column in trace[:-1])
        self.kept = Trace._make((*columns, trace.recorded.copy()))

    def close(self) -> None:
        """Give back the room for more legs."""
        self.trace = UNRECORDED.trace

    def states(self, elapsed: Floats) -> tuple[Floats, Floats]:
        """r and v at ascending times. On a flight into the past, both time and v are reversed."""
        r, v = np.empty((2, elapsed.size, 3))
        ephemeris.sample(self._geometry.body, self._geometry.axes, self.kept, elapsed, r, v)
        return r, v


class Survey(Recorder):
    """The peak and the total of each ρᵃ·Vᵇ in SI units, the least altitude and the periapsis."""

    def __init__(
        self, geometry: Geometry, air: Airs, profiles: Integers, powers: Floats, exact: bool
    ) -> None:
        """`powers` has a row of a, and one of b."""
        count = len(profiles)
        kinds = powers.shape[1]
        super().__init__(min(256 * count, _LEGS_AT_ONCE), exact)
        self._axes = geometry.axes
        lanes = np.zeros((3, WIDTH))
        lanes[:2, :kinds], lanes[2, kinds] = powers, 1
        zooms = _EXACT_ZOOMS if exact else _ROUGH_ZOOMS
        self._model = geometry.body, self._axes, air.layers, air.firsts, profiles, lanes, zooms
        shapes = (count, kinds), (count, kinds + 1), (count, 7), count
        self._found = loads.Findings._make(map(np.empty, shapes))
        self._glances = np.empty((0, loads.GLANCE_ROWS, WIDTH))
        self.forget(np.s_[:])

    def forget(self, rows: Integers | slice) -> None:
        for column, nothing in zip(self._found, (0, -np.inf, np.nan, 0), strict=True):
            column[rows] = nothing

    def add(self, trace: Trace) -> None:
        if len(self._glances) < trace.recorded[0]:  # kept, since fresh memory is slow to touch
            self._glances = np.empty((len(trace.starts), loads.GLANCE_ROWS, WIDTH))
        loads.survey(*self._model, trace, self._glances, self._found)

    def add_nodes(self, rows: Integers, times: Floats, r: Floats, v: Floats) -> None:
        """Legs that no kernel recorded, from their states at the quadrature's nodes."""
        trace = empty_trace(len(rows))
        trace.starts[:], trace.shares[:], trace.labels[:] = times[:, 0], 1, rows
        trace.legs[:, 0] = times - times[:, :1]
        for first, vectors in (1, r), (4, v):
            trace.legs[:, first : first + 3] = self._axes @ vectors.reshape(-1, WIDTH, 3).swapaxes(
                1, 2
            )
        trace.recorded[0] = len(rows)
        self.add(trace)

    @property
    def totals(self) -> Floats:
        return self._found.totals

    @property
    def peaks(self) -> Floats:
        return np.exp(self._found.peaks[:, :-1])

    @property
    def lowest(self) -> Floats:
        return -self._found.peaks[:, -1]

    @property
    def periapsis(self) -> Floats:
        """Rows of the time, r and v."""
        return self._found.periapsis
