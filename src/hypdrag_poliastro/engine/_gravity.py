"""Real gravity in the kernels' form: a field of harmonics, its orientation, and third bodies."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from astropy.time import Time

from .._units import Floats
from ..body import (
    CentralBody,
    GravityField,
    Rotation,
    ThirdBody,
    check_same_body,
    field_rotation,
    figure_of,
    selected_ephemeris,
    terms_of,
)
from ..core.forces.extra_gravity import ExtraGravity
from ..core.forces.harmonics import HIGHEST_DEGREE, Harmonics, harmonics
from ._tracks import CELL, TERMS, Segment, Track

LONGEST_FLIGHT = 30 * 365.25 * 86400.0  # s
_DAY = 86400.0
_TOLERANCE = 1e-10  # of a third body's track
_NO_FIELD = Harmonics(0.0, 0.0, np.zeros((0, 0, 4)), np.zeros(0))


class RealGravity:
    """The forces beyond the intermediate orbit's. Dates are in TDB seconds past J2000.

    It follows the ephemeris that is selected in astropy. A copy keeps that of its making.
    """

    def __init__(
        self, body: CentralBody, field: GravityField | None, third_bodies: Sequence[ThirdBody]
    ) -> None:
        self._third_bodies = tuple(third_bodies)
        self._field = _NO_FIELD
        if field is not None:
            check_same_body(field, body)
            terms = terms_of(field)
            self._field = harmonics(terms.mu, terms.radius, terms.c, terms.s)
        rotation = field_rotation(figure_of(body).rotation)
        self._orientation = Track(partial(_orientation_rows, rotation))
        self._kept_ephemeris: str | None = None
        self._by_ephemeris: dict[str, list[Track]] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Another process has not made this one's selection."""
        return self.__dict__ | {"_kept_ephemeris": self._ephemeris}

    def frozen(self) -> RealGravity:
        """One that keeps the ephemeris of this moment."""
        return copy.copy(self)

    @property
    def _ephemeris(self) -> str:
        return self._kept_ephemeris or selected_ephemeris()

    @property
    def _positions(self) -> list[Track]:
        """A track for each third body."""
        if (name := self._ephemeris) not in self._by_ephemeris:
            placed = (third.by_ephemeris(name) for third in self._third_bodies)
            self._by_ephemeris[name] = [Track(x.positions, _TOLERANCE, x.span) for x in placed]
        return self._by_ephemeris[name]

    @property
    def span(self) -> tuple[float, float]:
        """The dates at which every third body has a position."""
        return _common_span(self._positions)

    def equator(self, date: float) -> Floats:
        """Rows x, y and z in ICRS axes, with z along the pole of that day."""
        day = float(pole_date(date))
        start, length, series = self._orientation.segments(day, day)[0]
        x = 2 * (day - start) / length - 1
        node, pole = (np.cos(np.arange(TERMS) * math.acos(x)) @ series[:, :6]).reshape(2, 3)
        pole = pole / math.sqrt(pole @ pole)
        node = node - (node @ pole) * pole
        node /= math.sqrt(node @ node)
        return np.array([node, np.cross(pole, node), pole])

    def extra_gravity(self, equator: Floats | None, first: float, last: float) -> ExtraGravity:
        """For these dates, in the axes of `equator`. With None the field's pole is fixed on z."""
        if equator is None:
            still = np.zeros((3, TERMS, 3))
            still[0, 0, 0] = still[1, 0, 2] = 1
            spans = np.tile([0.0, LONGEST_FLIGHT], (3, 1))
            tracks = np.arange(4, dtype=np.int64)
            return ExtraGravity(self._field, np.zeros(0), tracks, spans, still, -math.inf, math.inf)
        turning = self._orientation.segments(first, last)
        positions = self._positions
        begin, end = _common_span(positions)
        parts = [
            _laid_out(turning, slice(0, 3), equator),
            _laid_out(turning, slice(3, 6), equator),
            _laid_out(turning, slice(6, 9), np.eye(3)),
            *(_laid_out(x.segments(first, last), slice(3), equator) for x in positions),
        ]
        parts[2][1][:, 0, 0] %= math.tau
        spans, series = map(np.concatenate, zip(*parts, strict=True))
        return ExtraGravity(
            self._field,
            np.array([x.mu for x in self._third_bodies], float),
            np.cumsum([0, *(len(part[0]) for part in parts)], dtype=np.int64),
            spans,
            series,
            max(math.floor(first / CELL) * CELL, begin),
            min((math.floor(last / CELL) + 1) * CELL, end),
        )

    def out_of_span(self) -> ValueError:
        """The error for a flight that goes on past the dates that can be given."""
        first, last = self.span
        too_long = "lasts over 30 years, which is the limit in real gravity"
        if not math.isfinite(last - first):
            return ValueError(
                f"The flight {too_long}. Check the time of flight, or leave out gravity and "
                "third_bodies."
            )
        pairs = zip(self._third_bodies, self._positions, strict=True)
        names = " and ".join(x.name for x, track in pairs if {first, last} & set(track.span))
        start, end = Time(2451545.0, [first / _DAY, last / _DAY], format="jd", scale="tdb").iso
        other = f", or {too_long}" if last - first > LONGEST_FLIGHT else ""
        return ValueError(
            f"The positions of {names} run from {start} to {end} TDB, and the flight goes beyond "
            f"them{other}. Pass an Ephem, or select an ephemeris, that covers all of it."
        )


def check_field(field: Any) -> None:
    if field is None:
        return
    if not isinstance(field, GravityField):
        raise TypeError(
            f"gravity = {field!r:.100} is not a GravityField. Pass GravityField.standard(body), "
            "GravityField.read(path) or None."
        )
    if field.degree > HIGHEST_DEGREE:
        raise ValueError(
            f"gravity has degree {field.degree}, and at most {HIGHEST_DEGREE} can be flown. Read "
            "it with a lower degree=; a flyby seldom feels more than 100."
        )


def pole_date(date: Any) -> Any:
    """The ellipsoid and the air keep the pole of the nearest whole day for all of a flight."""
    return np.round(date / _DAY) * _DAY


def _common_span(tracks: list[Track]) -> tuple[float, float]:
    firsts, lasts = zip((-math.inf, math.inf), *(track.span for track in tracks), strict=True)
    return max(firsts), min(lasts)


def _orientation_rows(rotation: Rotation, dates: Floats) -> Floats:
    """The tracks `NODE`, `POLE` and `TURN`, side by side."""
    slow, angle, wobble = rotation.at(dates)
    return np.column_stack([slow[:, 0], slow[:, 2], angle, wobble[:, 0, 2], wobble[:, 1, 2]])


def _laid_out(segments: list[Segment], columns: slice, axes: Floats) -> tuple[Floats, Floats]:
    series = np.array([segment[2][:, columns] for segment in segments])
    return np.array([segment[:2] for segment in segments]), series @ axes.T
