"""What each arc, whether it is kept or thrown away, teaches about the length of the next."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..jit import inlined
from . import fitted


class Pace(NamedTuple):
    longest: float  # the duration that the errors allow
    leeway: float  # the factor by which an arc may be drawn out; 1 for one that is tried again
    by_rows: int  # for this many more arcs, none may cross a table's rows


@inlined
def _sixteenth_root(x: float) -> float:
    """An arc's error goes as about the sixteenth power of its length."""
    return math.sqrt(math.sqrt(math.sqrt(math.sqrt(x))))


@inlined
def pace_after_divergence(duration: float, sweeps: int, projected: bool) -> Pace:
    """A projection that fails in the first sweeps has met a path that is too winding for it."""
    return Pace(0.5 * duration, 1.0, 1 if projected and sweeps < 6 else 0)


@inlined
def pace_short_of_event(pace: Pace, duration: float, place: float) -> Pace:
    """A projected arc cannot be cut, so stop just short of the event and go on row by row."""
    longest = 0.998 * place * duration if place > 1e-6 else pace.longest
    return Pace(longest, 1.0, 3 if place < 0.05 else 0)


@inlined
def pace_after_error(pace: Pace, duration: float, error: float) -> Pace:
    share = max(0.5, fitted.SHORTEN / _sixteenth_root(error))
    return Pace(share * duration, 1.0, max(pace.by_rows - 1, 0))


@inlined
def pace_after_success(pace: Pace, duration: float, error: float, sweeps: int) -> Pace:
    longest = pace.longest
    if longest < math.inf or error > 0.5 or sweeps > fitted.USUAL_SWEEPS:
        growth = min(1.0 / _sixteenth_root(max(2.0 * error, 1e-13)), fitted.USUAL_SWEEPS / sweeps)
        longest = max(longest, growth * duration) if growth > 1.0 else growth * duration
    return Pace(longest, fitted.LEEWAY, max(pace.by_rows - 1, 0))
