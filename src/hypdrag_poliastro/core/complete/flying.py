"""Fly with the complete theory: coast in closed form, cross the air, and osculate anew.

Without air, the "air" is the thin shell in which the path might meet the surface. In real gravity
there are no coasts, and the whole flight is crossed as the air is.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from .. import flight as status
from ..flight import Flight, Settings
from ..forces.air import Air
from ..forces.extra_gravity import ExtraGravity
from ..forces.field import Body, spheroidal
from ..forces.shape import geodetic
from ..jit import Floats, inlined, kernel
from ..orbit.apsides import climbing, next_apsis
from ..orbit.motion import Orbit, anomaly_rising_through, locate, period, state_at
from ..orbit.osculation import osculate
from ..simd import (
    WIDTH,
    Lanes,
    Mask,
    Vec,
    any_lane,
    dot,
    exp,
    lane_of,
    lanes,
    maximum,
    minimum,
    new,
    where,
)
from .arc import STRONG_PASS
from .crossing import cross_air
from .passes import (
    BELOW_ROUNDING,
    altitude_at,
    clear_altitude,
    depth_at,
    rim,
    settle_arrivals,
    settle_pass_ends,
    settle_passes_under_way,
)
from .steps import Bounds, core_depth
from .trace import Trace, record_leg

_SURELY_CLIMBING = 0.45  # of a period, from periapsis


class _Stretch(NamedTuple):
    """The next part of the orbit that lies in the air."""

    exists: Mask
    inside: Mask  # the flight is already in it
    trapped: Mask  # it ends at apoapsis, still in the air
    chi_in: Lanes
    chi_out: Lanes
    xi_out: Lanes
    air_top: Lanes
    deepest: Lanes
    lowest: Lanes  # the least altitude ahead without drag, roughly


@inlined
def _air_top(air: Air, flight: Flight, deepest: Lanes, settings: Settings) -> Lanes:
    """The altitude above which drag is well under `rtol` of that at the `deepest` point."""
    # Where a trigger fires must not hang on the tolerance.
    watched = settings.trigger == status.ALTITUDE or settings.trigger == status.DECELERATION
    thinner = BELOW_ROUNDING if watched else math.log(0.1 * settings.rtol)
    return altitude_at(air, flight, maximum(deepest + thinner, BELOW_ROUNDING))


@inlined
def _enclosing_xi(body: Body, altitude: Lanes) -> Lanes:
    """A ξ whose spheroid holds every point below this altitude."""
    return body.radius + altitude + abs(body.c * body.sigma)


@kernel
def _next_stretch(
    body: Body, air: Air, orbit: Orbit, flight: Flight, settings: Settings, wanted: Mask
) -> _Stretch:
    deepest = flight.deepest
    top = lanes(0.0)
    lowest = lanes(math.inf)
    with_air = wanted & (abs(flight.kappa) > 0.0)
    if any_lane(with_air):
        lowest = geodetic(body, flight.r)[0]
        deepest = maximum(deepest, depth_at(air, flight, lowest))
        top = _air_top(air, flight, deepest, settings)
    xi = spheroidal(body, flight.r)[0]
    rising = orbit.start > 0.0
    above = xi >= _enclosing_xi(body, top)
    gone = rising & above
    exists = wanted & ~(gone & (orbit.beta > 0.0))
    if any_lane(exists & gone):  # a flight that ends while it still climbs does not come back
        climbs_for = _SURELY_CLIMBING * period(orbit) - orbit.time_origin
        exists &= ~(gone & (flight.end_time - flight.time < climbs_for))
    if settings.goal != status.TIME:  # which ends before another pass begins
        past_periapsis = rising & (orbit.start < 0.25 * orbit.turn_span)
        exists &= ~(above & (past_periapsis | climbing(body, flight.r, flight.v)))
    chi_low = where(gone, orbit.turn_span, 0.0)

    # Any point of the path gives a safe depth, and its lowest gives the shortest stretch.
    sinking = exists & with_air & (gone | ~rising)
    if any_lane(sinking):
        low = locate(body, orbit, chi_low)
        time_left = flight.end_time - flight.time
        short = sinking & (low.time > time_left)
        r = low.r
        if any_lane(short):
            r = where(short, state_at(body, orbit, time_left, short)[0], r)
        lowest = where(sinking, geodetic(body, r)[0], lowest)
        deepest = where(sinking, maximum(deepest, depth_at(air, flight, lowest)), deepest)
        top = _air_top(air, flight, deepest, settings)

    xi_in = _enclosing_xi(body, top)
    inside = ~gone & (xi < xi_in)
    exists &= inside | (orbit.q < xi_in)
    if settings.goal != status.TIME:  # ξ may turn first, but the air ahead is past the apoapsis
        exists &= inside | ~climbing(body, flight.r, flight.v)
    # Leave a little higher, so that the new orbit does not find itself in the air again.
    xi_out = xi_in + 0.02 * (xi_in - orbit.q) + 1e-6 * body.radius
    chi_in = chi_out = chi_low
    trapped = exists
    if any_lane(exists):
        chi_in = where(inside, orbit.start, chi_low - anomaly_rising_through(orbit, xi_in))
        chi_out = chi_low + anomaly_rising_through(orbit, xi_out)
        trapped = exists & (orbit.beta * xi_out + orbit.mu + orbit.mu_e <= 0.0)
        at_apoapsis = trapped & (chi_out - chi_in < 0.02 * orbit.turn_span)
        chi_out += where(at_apoapsis, orbit.turn_span, 0.0)
    return _Stretch(exists, inside, trapped, chi_in, chi_out, xi_out, top, deepest, lowest)


@inlined
def _move(flight: Flight, which: Mask, r: Vec, v: Vec, time: Lanes) -> None:
    flight.r, flight.v = where(which, r, flight.r), where(which, v, flight.v)
    flight.time = where(which, time, flight.time)


@kernel
def _coast(
    body: Body, orbit: Orbit, flight: Flight, settings: Settings, stretch: _Stretch, which: Mask
) -> None:
    """Go on to the air or to the flight's goal, whichever is first."""
    enters = which & stretch.exists
    if any_lane(enters):
        point = locate(body, orbit, stretch.chi_in)
        enters &= flight.time + point.time < flight.end_time
        _move(flight, enters, point.r, point.v, flight.time + maximum(point.time, 0.0))
        flight.passes += where(enters, 1.0, 0.0)
        flight.turns_in_air = where(enters, 0.0, flight.turns_in_air)

    ends = which & ~enters
    if any_lane(ends):
        timed = ends & (stretch.exists | (settings.goal == status.TIME))
        if settings.goal != status.TIME:
            to_apoapsis = settings.goal == status.START_OF_PASS
            short = ends & ~timed & (to_apoapsis | ~climbing(body, flight.r, flight.v))
            if any_lane(short):
                point = next_apsis(body, orbit, -1.0 if to_apoapsis else 1.0, short)
                timed |= short & (flight.time + point.time > flight.end_time)
                _move(flight, short & ~timed, point.r, point.v, flight.time + point.time)
        if any_lane(timed):
            r, v = state_at(body, orbit, flight.end_time - flight.time, timed)
            _move(flight, timed, r, v, flight.end_time)
        flight.lowest = where(ends, minimum(flight.lowest, stretch.lowest), flight.lowest)
        flight.status = where(ends, status.OK, flight.status)


@inlined
def _settle(flight: Flight, which: Mask, code: int) -> None:
    flight.status = where(which & (flight.status == status.FLYING), code, flight.status)


@inlined
def _whole_turn(body: Body, air: Air, orbit: Orbit, flight: Flight, top: Lanes) -> _Stretch:
    """In real gravity the stretch runs from here to the next apoapsis, or for ever."""
    closed = orbit.beta < 0.0
    half = 0.5 * orbit.turn_span
    chi_out = where(closed, where(orbit.start < 0.96 * half, half, 3.0 * half), math.inf)
    altitude = geodetic(body, flight.r)[0]
    deepest = depth_at(air, flight, minimum(altitude, flight.lowest))
    everywhere = closed | ~closed
    never = lanes(math.inf)
    return _Stretch(
        everywhere, everywhere, closed, orbit.start, chi_out, never, top, deepest, never
    )


@kernel
def fly_complete(
    body: Body,
    air: Air,
    bands: Floats | None,
    extra: ExtraGravity | None,
    flight: Flight,
    settings: Settings,
    trace: Trace,
) -> None:
    """Finish every flight. Each round ends one, or adds to its count of arcs, which is capped."""
    orbit = new(Orbit)
    goal = settings.goal
    clear_above = lanes(0.0)
    edge = lanes(math.inf)
    thinnest = lanes(math.inf)
    if goal == status.END_OF_PASS or settings.trigger == status.AIRSPEED:
        clear_above = clear_altitude(air, flight)
    if extra is not None:
        edge = rim(body, air, flight)
    elif goal == status.START_OF_PASS:
        settle_arrivals(body, flight)

    first_round = True
    while any_lane(flight.status == status.FLYING):
        regular = osculate(body, orbit, flight.r, flight.v)
        if first_round and goal == status.START_OF_PASS:
            settle_passes_under_way(body, air, orbit, flight, regular)
        if goal != status.TIME:
            settle_pass_ends(body, flight, goal, clear_above, edge)
        first_round = False
        flying = flight.status == status.FLYING
        if extra is not None or any_lane(flying & ~regular):
            thinnest = altitude_at(air, flight, lanes(BELOW_ROUNDING))

        if extra is None:
            stretch = _next_stretch(body, air, orbit, flight, settings, flying & regular)
            coasting = flying & regular & ~(stretch.exists & stretch.inside)
            for lane in range(WIDTH if settings.interior <= settings.rtol else 0):
                if coasting[lane]:
                    one = lane_of(flight, lane)
                    record_leg(trace, one, lanes(0.0), one.r, one.v, 0.0)
            _coast(body, orbit, flight, settings, stretch, coasting)
        else:
            stretch = _whole_turn(body, air, orbit, flight, thinnest)
        flight.deepest = where(regular, stretch.deepest, flight.deepest)

        flying = flight.status == status.FLYING
        if not any_lane(flying):
            break
        strong = (stretch.deepest > STRONG_PASS) & ~stretch.trapped & (extra is None)
        in_series = ~regular | strong | (not settings.stops)
        flight.column = exp(flight.deepest)
        core = lanes(0.0)
        if bands is not None:
            core = core_depth(air, settings, stretch.lowest, stretch.deepest)
        altitude, up = geodetic(body, flight.r)
        climb = dot(up, flight.v)
        for lane in range(WIDTH):
            if flying[lane]:
                one = lane_of(flight, lane)
                bounded = regular[lane] and extra is None
                bounds = Bounds(
                    in_series[lane],
                    stretch.chi_in[lane],
                    stretch.chi_out[lane],
                    stretch.xi_out[lane] if bounded else math.inf,
                    stretch.air_top[lane] if bounded else thinnest[lane],
                    stretch.lowest[lane],
                    core[lane],
                    math.inf if bounded else thinnest[lane],
                    clear_above[lane],
                    edge[lane],
                )
                its_orbit = lane_of(orbit, lane)
                start = altitude[lane], climb[lane]
                crossed = cross_air(
                    body, air, bands, extra, its_orbit, one, bounds, settings, trace, start
                )
                if crossed:
                    one.turns_in_air += stretch.trapped[lane] and extra is None
                    one.passes += extra is not None

        _settle(flight, flight.passes > status.MOST_PASSES, status.TOO_MANY_PASSES)
        _settle(flight, flight.turns_in_air > status.MOST_TURNS_IN_AIR, status.NEVER_LEAVES_AIR)
