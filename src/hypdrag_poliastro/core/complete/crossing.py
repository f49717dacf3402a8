"""Take one flight across a stretch of air, arc by arc. The lanes here are an arc's nodes."""

from __future__ import annotations

import math
from typing import NamedTuple

from .. import flight as status
from ..flight import Flight, Settings
from ..forces.air import Air
from ..forces.extra_gravity import ExtraGravity
from ..forces.field import Body, spheroidal
from ..jit import Floats, inlined, kernel
from ..orbit.apsides import climbing
from ..orbit.motion import Orbit
from ..simd import dot, new, norm, total
from . import fitted
from .arc import Arc, lay_along_orbit, lay_along_series
from .events import NEVER, rises_above, sinks_below, stops, time_reached, triggers
from .pace import (
    Pace,
    pace_after_divergence,
    pace_after_error,
    pace_after_success,
    pace_short_of_event,
)
from .passes import goal_in_arc
from .quadrature import LAST, basis_at, running_integral, weights
from .steps import Bounds, Step, next_step
from .sweeps import solve
from .trace import Trace, record_leg

FINEST_PROJECTION = 1e-9  # the least `rtol` for arcs that cross a table's rows
_FARTHEST_DEPARTURE = 0.02  # of the distance; then the orbit is osculated anew
_PROJECTED_DRAG = 0.1  # the least share of the true drag that a projected arc's nodes may show
_LIGHT = 299_792.458


class _Laid(NamedTuple):
    duration: float  # as `Step` measures it
    span: float  # in χ
    ends_stretch: bool
    ends_flight: bool


@inlined
def _advance(flight: Flight, arc: Arc, place: float) -> tuple[float, float]:
    """Move the flight to a place in the arc, and return its altitude and climb there."""
    if place == 1.0:
        flight.r, flight.v = arc.r[LAST], arc.v[LAST]
        time = arc.time[LAST]
        impulse = total(weights() * arc.drag)
        altitude, climb = arc.altitude[LAST], arc.climb[LAST]
    else:
        basis = basis_at(place)
        flight.r += total(basis * (arc.r - flight.r))
        flight.v += total(basis * (arc.v - flight.v))
        time = total(basis * arc.time)
        impulse = total(basis * running_integral(arc.drag))
        altitude, climb = total(basis * arc.altitude), total(basis * arc.climb)
    flight.time += time
    flight.impulse += max(impulse, 0.0) if flight.kappa != 0.0 else 0.0
    lowest = min(altitude, arc.altitude[0])
    sinking = -arc.climb[0]
    if sinking > 0.0 and climb > 0.0:
        lowest = min(lowest, arc.altitude[0] - 0.5 * sinking * sinking * time / (sinking + climb))
    flight.lowest = min(flight.lowest, lowest)
    return altitude, climb


@inlined
def _lay(
    body: Body,
    orbit: Orbit,
    flight: Flight,
    arc: Arc,
    bounds: Bounds,
    chi: float,
    time: float,
    leeway: float,
) -> _Laid:
    """Lay an arc of about this time, or `leeway` times as long if that takes it out of the air."""
    time_left = flight.end_time - flight.time
    if bounds.in_series:
        lay_along_series(body, flight, arc, min(time, time_left))
        return _Laid(arc.time[LAST], 0.0, False, time >= time_left)
    distance = norm(flight.r)[0]  # which is about dt/dχ
    span = min(time, 1.1 * time_left) / distance
    leaving = leeway * span >= bounds.chi_out - chi
    if leaving:
        span = bounds.chi_out - chi
    lay_along_orbit(body, orbit, arc, chi, span)
    share = time_reached(arc, time_left)
    if share == NEVER:
        return _Laid(span * distance, span, leaving, False)
    span *= share
    lay_along_orbit(body, orbit, arc, chi, span)
    return _Laid(span * distance, span, False, True)


@inlined
def _first_event(
    body: Body, flight: Flight, arc: Arc, step: Step, bounds: Bounds, settings: Settings
) -> tuple[float, int]:
    """The place where the arc must be cut, or 1, and the flight's status there."""
    layer = step.layer
    goal = settings.goal
    place, code = min(rises_above(arc, layer.top), 1.0), status.FLYING
    if goal in (status.END_OF_PASS, status.START_OF_PASS):
        arrives = goal_in_arc(body, flight, arc, goal, bounds.clear_above, bounds.edge)
        if arrives <= place:
            place, code = arrives, status.OK
    sinks = sinks_below(arc, layer.bottom)
    if sinks <= place:
        place, code = sinks, status.IMPACT if layer.bottom == 0.0 else status.FLYING
    stopped = stops(arc, body.mu) if settings.stops and flight.sense > 0.0 else NEVER
    if stopped <= place:
        place, code = stopped, status.IMPACT
    if settings.trigger != status.NO_TRIGGER:
        threshold = settings.threshold
        if step.across_rows and settings.trigger == status.DECELERATION:
            threshold *= _PROJECTED_DRAG
        fires = triggers(arc, settings.trigger, threshold, bounds.air_top, bounds.clear_above)
        if fires <= place:
            place, code = fires, status.TRIGGERED
    return place, code


@inlined
def _deadline(body: Body, flight: Flight, in_vacuum: bool) -> float:
    """When a flight along series, which has no anomaly to go by, has gone about half a turn."""
    distance = norm(flight.r)[0]
    speed = max(math.sqrt(body.mu / distance), norm(flight.v)[0] if in_vacuum else 0.0)
    return flight.time + math.pi * distance / speed


@inlined
def _has_left(body: Body, flight: Flight, arc: Arc, bounds: Bounds, deadline: float) -> bool:
    """Whether the orbit should be osculated anew."""
    if not bounds.in_series:
        departure = arc.r - arc.free_r
        return dot(departure, departure)[LAST] > _FARTHEST_DEPARTURE**2 * dot(arc.r, arc.r)[LAST]
    outside = arc.climb[LAST] > 0.0 and spheroidal(body, flight.r)[0][0] >= bounds.xi_out
    return outside or flight.time > deadline


@inlined
def _plunges_out(
    body: Body, flight: Flight, bounds: Bounds, settings: Settings, altitude: float
) -> bool:
    """Whether a path that has no intermediate orbit has ended its pass, by leaving the air."""
    if settings.goal != status.END_OF_PASS or not altitude > bounds.vacuum_above:
        return False
    return climbing(body, flight.r, flight.v)[0]


@inlined
def _covers(extra: ExtraGravity, flight: Flight, arc: Arc) -> bool:
    date = flight.epoch + flight.sense * (flight.time + arc.time[LAST])
    return extra.first_date - 1e-3 <= date <= extra.last_date + 1e-3


@kernel
def cross_air(
    body: Body,
    air: Air,
    bands: Floats | None,
    extra: ExtraGravity | None,
    orbit: Orbit,
    flight: Flight,
    bounds: Bounds,
    settings: Settings,
    trace: Trace,
    start: tuple[float, float],
) -> bool:
    """Fly on, and return whether the stretch's end was reached.

    The records are one lane's, and `start` is its altitude and rate of climb.
    """
    altitude, climb = start
    arc = new(Arc)
    chi = bounds.chi_in
    rtol = settings.rtol
    # A projected arc is right at its end alone, so an ephemeris or an event needs single layers.
    exact = settings.interior <= rtol
    projects = bands is not None and not exact and rtol >= FINEST_PROJECTION
    deadline = _deadline(body, flight, altitude > bounds.vacuum_above) if bounds.in_series else 0.0
    pace = Pace(math.inf, fitted.LEEWAY, 0)

    while flight.arcs < status.MOST_ARCS:
        if extra is None and _plunges_out(body, flight, bounds, settings, altitude):
            flight.status = status.OK
            return False

        # Plan an arc, and lay it.
        flight.arcs += 1
        step = next_step(body, air, flight, bounds, settings, pace, projects, altitude, climb)
        if step.status != status.FLYING:
            flight.status = step.status
            return False
        if not step.duration > 0.0 or not dot(flight.v, flight.v)[0] < _LIGHT**2:
            break  # traced backward, a slow craft in dense air came from infinite speed
        laid = _lay(body, orbit, flight, arc, bounds, chi, step.duration, pace.leeway)
        if extra is not None and not _covers(extra, flight, arc):
            flight.status = status.PAST_THE_TRACKS
            return False

        # Solve it, and try again unless it is good as far as its first event.
        projected = step.across_rows
        quality = solve(body, air, bands, extra, step, flight, arc, rtol, not exact)
        if not quality.at_end < math.inf:
            pace = pace_after_divergence(laid.duration, quality.sweeps, projected)
            continue
        error = quality.at_end * (fitted.ENDS_IN_AIR if laid.ends_flight else 1.0)
        place, code = 1.0, status.FLYING
        if error <= 1.0:
            place, code = _first_event(body, flight, arc, step, bounds, settings)
        if projected and place < 1.0:
            pace = pace_short_of_event(pace, laid.duration, place)
            continue
        error = max(error, quality.within * (1.0 if place < 1.0 else rtol / settings.interior))
        if error > 1.0:
            pace = pace_after_error(pace, laid.duration, error)
            continue

        # Fly it.
        if len(trace.starts):
            record_leg(trace, flight, arc.time, arc.r, arc.v, place)
        altitude, climb = _advance(flight, arc, place)
        flight.pulled += place * quality.pulled
        if laid.ends_flight and place == 1.0 and code == status.FLYING:
            flight.time = flight.end_time
            code = status.OK
        if code != status.FLYING:
            flight.status = code
            return False
        if laid.ends_stretch and place == 1.0:
            return True
        if _has_left(body, flight, arc, bounds, deadline):
            return False
        chi += place * laid.span
        pace = pace_after_success(pace, laid.duration, error, quality.sweeps)

    flight.status = status.NOT_CONVERGED
    return False
