"""The error or warning that goes with each status."""

from __future__ import annotations

from typing import Any

import numpy as np
from astropy import units as u
from numpy.typing import NDArray

from .._units import SPEED, Floats
from .._warnings import warn
from ..core import flight
from ..core.batch import FARTHEST
from ..core.noskov import flying as noskov_flight
from ..core.noskov.real_air import THICK
from ..errors import ImpactError, PropagationError, Status
from ._engine import Engine

_USE_COMPLETE = 'Use HypDragPropagator with theory="complete".'

ABSURDLY_HIGH = 0.3  # radii; Titan's air, the deepest, stops a feather at half of this
AIR_TOO_HIGH = (
    "No real air is so dense so high up. Check that reference_altitude, or the table's altitudes, "
    "are heights above the surface and not distances from the centre, and check their unit."
)

_REFUSALS = {
    Status.NOT_CONVERGED: (
        "The path could not be followed past {time:.6g} s. Traced backward from deep in the air, "
        "a craft's speed grows without bound. A very light craft sinks too slowly to be followed "
        "to a later stage, so end its stages there or begin the next sooner. Otherwise check the "
        "density, the ballistic coefficient and the time of flight."
    ),
    Status.TOO_MANY_PASSES: (
        f"The orbit has made {flight.MOST_PASSES} passes through the air, close to the surface or "
        "in real gravity after {time:.6g} s, which is the limit. Propagate in shorter steps."
    ),
    Status.NEVER_LEAVES_AIR: (
        f"The orbit never leaves the air: it has made {flight.MOST_TURNS_IN_AIR} turns in it after "
        "{time:.6g} s, which is the limit. This is a theory of passes; for a low orbit use "
        "CowellPropagator(f=method.force_model(orbit))."
    ),
    Status.CLOSED_ORBIT: (
        "Noskov's formulas are for a hyperbola, and this path meets the air on a closed orbit. "
        + _USE_COMPLETE
    ),
    Status.OUTSIDE_THEORY: (
        "Noskov's formulas do not apply: drag is so strong that it takes over "
        f"{noskov_flight.RUINOUS_LOSS:.0%} of the speed; or, for the paper's own figures, the "
        "density does not fall with height at the lowest point. " + _USE_COMPLETE
    ),
}

_REMEDIES = {
    Status.BAD_INPUT: "check the inputs' units, ranges and gaps, and the dates of any Ephem",
    Status.BELOW_SURFACE: "they start underground; check that r, or a covariance, is in km",
    Status.TOO_MANY_PASSES: "shorten tof",
    Status.NEVER_LEAVES_AIR: "their whole orbit lies in the air",
    Status.CLOSED_ORBIT: 'use theory="complete"',
    Status.OUTSIDE_THEORY: 'use theory="complete"',
}

WARNINGS = {
    Status.STRONG_DRAG: (
        f"Drag is strong: it takes over {noskov_flight.STRONG_LOSS:.0%} of the speed, and Noskov's "
        "formulas are series in that share; or it takes all the energy of escape, which magnifies "
        "their error by this time. " + _USE_COMPLETE
    ),
    Status.PARTIAL_PASS: (
        "The arc starts or ends in the air. Noskov's formulas lack terms that cancel only over a "
        "whole pass. " + _USE_COMPLETE
    ),
    Status.THICK_AIR: (
        f"The scale height is over {THICK:.0%} of the periapsis distance, or less on a very "
        "oblate body, and Noskov's formulas are series in that ratio. " + _USE_COMPLETE
    ),
    Status.UNEVEN_AIR: (
        "The scale height changes quickly near the lowest point, more so than Noskov's formulas "
        "allow for: the drag may be several per cent off. " + _USE_COMPLETE
    ),
}
_HAS_STATE = np.isin(np.arange(256), [Status.OK, *WARNINGS])


def has_state(status: NDArray[np.uint8]) -> NDArray[np.bool_]:
    return _HAS_STATE[status]


def air_too_high(engine: Engine) -> bool:
    """As when a distance from the centre is given for an altitude."""
    return engine.air.highest_dense_air > ABSURDLY_HIGH * engine.geometry.body.radius


def check(engine: Engine, ends: Any) -> Any:
    """Raise for the first row of these ends that has no state, or else return them."""
    if np.count_nonzero(ends.status):
        for row in np.flatnonzero(~has_state(ends.status))[:1]:
            r = ends.r[row]
            v = ends.v[row]
            status = Status(ends.status[row])
            if status == Status.BAD_INPUT and engine.gravity and r @ r + v @ v < FARTHEST**2:
                raise engine.gravity.out_of_span()
            altitude = engine.geometry.conditions(r, v).altitude[0]
            high = (
                status == Status.IMPACT and altitude > ABSURDLY_HIGH * engine.geometry.body.radius
            )
            raise _failure(status, ends.time[row], r, v, altitude, high or air_too_high(engine))
    return ends


def check_start(engine: Engine, r: Floats, v: Floats) -> None:
    """Raise for a state that is underground, or absurd."""
    check(engine, engine.fly(r, v, 0.0))


def _failure(
    status: Status, time: float, r: Floats, v: Floats, altitude: float, air_too_high: bool
) -> Exception:
    """The error for a flight that got no farther than this."""
    if status == Status.BAD_INPUT:
        return ValueError(f"r = {r} km or v = {v} km/s is absurdly large. Check the units.")
    if status == Status.BELOW_SURFACE:
        return ValueError(
            f"The orbit starts {-altitude:.6g} km below the surface, at r = {r} km. "
            "r is measured from the body's centre: add the radius, or check the units."
        )
    if status == Status.IMPACT:
        event, remedy = "The path meets the surface", "Stop before then or raise the periapsis."
        if altitude > 1e-4:
            event = f"Drag has stopped the craft, {altitude:.4g} km up and falling to the surface,"
            remedy += " flyby(orbit, method).history() follows it on down."
        message = (
            f"{event} at a time of flight of {time:.3f} s. "
            f"{AIR_TOO_HIGH if air_too_high else remedy} "
            "This error's tof, r and v hold the last state."
        )
        return ImpactError(message, time * u.s, r * u.km, v * SPEED)
    return refusal(status, time, air_too_high)


def refusal(status: Status, time: float = 0.0, air_too_high: bool = False) -> PropagationError:
    message = _REFUSALS[status].format(time=time)
    return PropagationError(f"{message} {AIR_TOO_HIGH}" if air_too_high else message, status)


def warn_of_failures(statuses: Any, total: int, noun: str, effect: str) -> dict[Status, int]:
    """From the count of each status. Returns those that leave a flight with no outcome."""
    failures = {
        Status(code): int(count)
        for code, count in enumerate(statuses)
        if count and not _HAS_STATE[code] and code != Status.IMPACT
    }
    if failures:
        causes = ", ".join(
            f"{count:,} {status.name} ({_REMEDIES.get(status, 'propagate one to see why')})"
            for status, count in failures.items()
        )
        warn(f"{sum(failures.values()):,} of {total:,} {noun} failed: {causes}. {effect}")
    return failures
