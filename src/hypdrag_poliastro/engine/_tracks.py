"""Vectors that change with the date, as Chebyshev series for the kernels.

Dates are in TDB seconds past J2000. The series lie on a fixed grid of dates, so the value at a
date never depends on which other dates were asked for.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from numpy.polynomial import chebyshev

from .._units import Floats
from ..core.tables import inverted

CELL = 8 * 86400.0
TERMS = 16
_MOST_HALVINGS = 14
_MOST_CELLS = 5000  # that are remembered

_POINTS = chebyshev.chebpts1(TERMS)
_TO_SERIES = inverted(chebyshev.chebvander(_POINTS, TERMS - 1))

Segment = tuple[float, float, Floats]  # the first date, the length, and the series


class Track:
    """`function` takes N dates within `span` to an (N, K) array.

    A cell is halved until its last terms are under the share `tolerance` of the values.
    """

    def __init__(
        self,
        function: Callable[[Floats], Floats],
        tolerance: float = math.inf,
        span: tuple[float, float] = (-math.inf, math.inf),
    ) -> None:
        self._function = function
        self._tolerance = tolerance
        self.span = span
        self._cells: dict[int, list[Segment]] = {}

    def segments(self, first: float, last: float) -> list[Segment]:
        """Those that cover these dates, as far as the span does. There is always one."""
        begin, end = self.span
        first, last = (min(max(date, begin), math.nextafter(end, 0)) for date in (first, last))
        if len(self._cells) > _MOST_CELLS:
            self._cells = {}
        cells = self._cells
        found = []
        for cell in range(math.floor(first / CELL), math.floor(last / CELL) + 1):
            if cell not in cells:
                start = max(cell * CELL, begin)
                cells[cell] = self._fitted(start, max(min((cell + 1) * CELL, end) - start, 1e-6))
            found += cells[cell]
        return found

    def _fitted(
        self, start: float, length: float, halvings: int = 0, last_error: float = math.inf
    ) -> list[Segment]:
        values = self._function(start + length * (1 + _POINTS) / 2)
        series = _TO_SERIES @ (values - values[0])
        series[0] += values[0]
        error = abs(series[-2:]).max() / abs(values).max()
        # An interpolated ephemeris has a roughness of its own, which halving does not mend.
        stalled = error < 1e-5 and error > 0.02 * last_error
        if error <= self._tolerance or stalled or halvings == _MOST_HALVINGS:
            return [(start, length, series)]
        halves = start, start + length / 2
        return [x for at in halves for x in self._fitted(at, length / 2, halvings + 1, error)]

    def __reduce__(self) -> Any:
        return Track, (self._function, self._tolerance, self.span)
