"""The air that the next arc flies through, and how long that arc should be.

An arc that is too long is solved and then thrown away, so these rules aim to be right first time.
Accuracy never rests on them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from .. import flight as status
from ..flight import Flight, Settings
from ..forces.aerodynamics import air_velocity, braking
from ..forces.air import Air, layer_at, layer_of
from ..forces.field import Body, spheroidal
from ..forces.shape import climb_acceleration
from ..jit import inlined, kernel
from ..simd import Lanes, exp, lanes, minimum, norm, take
from . import fitted
from .arc import STRONG_PASS, Layer
from .events import stopping_margin, time_to_move
from .pace import Pace
from .passes import STRONGEST

# A descent is too slow to follow once the air stops the craft within this share of a scale height.
SLOWEST_SINKING = 3e-3
SLOWEST_GLIDE = 3e-5  # a straight glide turns with time, so no stand-in follows it well
STRAIGHT_GLIDE = 0.01  # of sideways L/D; with more, it is a tight spiral, which keeps its place
_LONGEST_ARC = 0.7  # in radians round the body, about
_DEEPEST_ARC = 30.0  # in scale heights, so that no peak of density hides between nodes
_CLIFF = 1e-10  # in radii: a scale height that is too short to fly through
_NO_AIR = -200.0  # ln ρ, whose square does not underflow


class Bounds(NamedTuple):
    """Of one crossing of the air."""

    in_series: bool  # its arcs are laid along series in time, and not along the orbit
    chi_in: float
    chi_out: float
    xi_out: float
    air_top: float
    lowest: float  # the least altitude without drag
    core_depth: float
    vacuum_above: float
    clear_above: float  # a pass ends at an apoapsis above this altitude
    edge: float  # or at this distance


class Onset(NamedTuple):
    """A first guess at an arc's drag: its `braking` is rate/(1 + fading·t)³, in one direction."""

    rate: float
    fading: float


class Step(NamedTuple):
    layer: Layer
    across_rows: bool
    duration: float
    status: int  # FLYING, unless the flight ends here
    onset: Onset


class _Heave(NamedTuple):
    """The altitude and its two derivatives."""

    altitude: float
    climb: float
    bend: float


@inlined
def _time_to_reach(heave: _Heave, altitude: float) -> float:
    if altitude < heave.altitude:
        return time_to_move(heave.altitude - altitude, -heave.climb, -heave.bend)
    return time_to_move(altitude - heave.altitude, heave.climb, heave.bend)


@inlined
def _hair(body: Body, slope: float, beyond: float, rtol: float) -> float:
    """How far a layer with this slope of ln ρ can stand for the next, which may be a step."""
    change = 0.1 * math.sqrt(rtol)
    own = change / max(abs(slope), 0.1)
    if abs(beyond) * _CLIFF * body.radius > 1.0:  # rounding blurs its air, so go right over it
        return min(own, 10.0 * _CLIFF * body.radius)
    return min(own, change / max(abs(beyond), 0.1))


@inlined
def _layer_around(body: Body, air: Air, index: int, rtol: float) -> Layer:
    """The layer, a hair wider than it is so that a path that leaves it is surely in the next."""
    base, slope = air.bases[index], air.slopes[index]
    bottom, top = 0.0, math.inf
    if index > 0:
        bottom = max(base - _hair(body, slope, air.slopes[index - 1], rtol), 0.0)
    if index + 1 < len(air.bases):
        top = air.bases[index + 1] + _hair(body, slope, air.slopes[index + 1], rtol)
    return Layer(bottom, top, base, air.log_densities[index], slope)


@inlined
def _time_to_leave(body: Body, layer: Layer, bounds: Bounds, heave: _Heave) -> float:
    deepest = min(heave.altitude, bounds.air_top) - _DEEPEST_ARC / abs(layer.slope)
    bottom = max(min(layer.bottom, heave.altitude) - 1e-9 * body.radius, deepest)
    # Aim a little past a boundary, since an arc can be cut short but not drawn out.
    return 1.1 * min(_time_to_reach(heave, bottom), _time_to_reach(heave, layer.top))


@kernel
def core_depth(air: Air, settings: Settings, lowest: Lanes, deepest: Lanes) -> Lanes:
    """A projected pass is four arcs: two that meet in its dense core, and two in the thin air.

    The stronger the drag, the more its ripples tell, and the shallower that core must be. At a
    loose tolerance the core is all of the air.
    """
    looser = max(min(settings.rtol / 1e-7, settings.interior / 1e-4), 1.0)
    growth = fitted.CORE_BY_DEPTH * (STRONGEST - deepest)
    growth += fitted.CORE_BY_TOLERANCE * math.log(looser)
    scale_heights = minimum(fitted.CORE_DEPTH * exp(growth), 2.0 * _DEEPEST_ARC)
    return scale_heights / -take(air.column_slopes, layer_at(air, lowest))


@inlined
def _time_to_edge_of_core(bounds: Bounds, heave: _Heave) -> float:
    depth = bounds.core_depth
    if heave.climb < 0.0 and heave.altitude > bounds.lowest + 2.2 * depth:
        return _time_to_reach(heave, bounds.lowest + depth)
    if heave.altitude < bounds.lowest + 0.5 * depth < bounds.air_top - depth:
        return _time_to_reach(heave, heave.altitude + depth)
    return math.inf


@inlined
def _longest_time(body: Body, flight: Flight, bounds: Bounds, pace: Pace, heave: _Heave) -> float:
    """It ends at the lowest point or the top of the air, if either is about within reach."""
    distance = norm(flight.r)[0]
    speed = norm(flight.v)[0]
    turning = max(speed, math.sqrt(body.mu / distance)) / distance
    longest = min(pace.longest, _LONGEST_ARC / turning)
    aim = math.inf
    if heave.climb < 0.0 < heave.bend and flight.kappa != 0.0:
        above_level = 0.5 * heave.climb * heave.climb / heave.bend
        if above_level > 0.1 * abs(bounds.air_top - heave.altitude) + 0.005 * bounds.air_top:
            aim = -heave.climb / heave.bend  # the density's peak is best met at an arc's end
    if bounds.in_series and aim == math.inf and bounds.xi_out < math.inf:
        left = abs(bounds.xi_out - spheroidal(body, flight.r)[0][0]) + 1e-4 * body.radius
        aim = fitted.EXIT_MARGIN * _time_to_reach(heave, heave.altitude + left)
    return aim if aim < pace.leeway * longest else longest


@inlined
def _status_in_fall(
    body: Body, flight: Flight, settings: Settings, airspeed: float, rate: float, trend: float
) -> int:
    slow, held = stopping_margin(body.mu, flight.r, lanes(airspeed), lanes(rate * airspeed))
    if settings.goal != status.GROUND:
        stopped = settings.stops and slow[0] > 0.0 and held[0] > 0.0
        return status.IMPACT if stopped else status.FLYING
    # At about its terminal speed. In a glide, lift bears the rest of the weight.
    share = held[0] + 0.5
    steady = share < 1.2 and share * math.sqrt(1.0 + flight.lift_up**2) > 0.8
    glides = flight.lift_up > 0.0 and abs(flight.lift_right) < STRAIGHT_GLIDE
    if steady and -trend * airspeed < (SLOWEST_GLIDE if glides else SLOWEST_SINKING) * rate:
        return status.SINKING_SLOWLY
    return status.FLYING


@inlined
def next_step(
    body: Body,
    air: Air,
    flight: Flight,
    bounds: Bounds,
    settings: Settings,
    pace: Pace,
    projects: bool,
    altitude: float,
    climb: float,
) -> Step:
    """`flight` is one lane's, at this altitude and climb. `projects` lets an arc cross rows."""
    distance = norm(flight.r)[0]
    bend = climb_acceleration(body, flight.r, flight.v, lanes(climb))[0]
    if not bounds.in_series:  # a duration is then a span of χ times the distance at the start
        bend += climb * climb / distance
    heave = _Heave(altitude, climb, bend)
    longest = _longest_time(body, flight, bounds, pace, heave)
    onset = Onset(0.0, 0.0)
    if flight.kappa == 0.0 or altitude > bounds.vacuum_above * (1.0 + 1e-6):
        layer = Layer(
            0.0 if flight.kappa == 0.0 else bounds.vacuum_above, math.inf, 0.0, _NO_AIR, 0.0
        )
        longest = min(longest, _time_to_leave(body, layer, bounds, heave))
        return Step(layer, False, longest, status.FLYING, onset)

    index = layer_of(air, altitude)
    layer = _layer_around(body, air, index, settings.rtol)
    trend = air.column_slopes[index]
    code = status.FLYING
    if bounds.in_series or flight.deepest > STRONG_PASS:
        airspeed = norm(air_velocity(flight.spin, flight.r, flight.v))
        density = exp(lanes(layer.log_density + layer.slope * (altitude - layer.base)))
        rate = braking(flight.kappa, density, airspeed)[0]
        if rate * airspeed[0] * distance * distance > 0.05 * body.mu:
            code = _status_in_fall(body, flight, settings, airspeed[0], rate, trend)
        longest = min(longest, 1.5 / abs(rate))
        onset = Onset(rate, fitted.FADING / _time_to_reach(heave, altitude - 1.0 / trend))

    within_layer = _time_to_leave(body, layer, bounds, heave)
    reach = min(longest, 1.2 * (flight.end_time - flight.time))
    if projects and not pace.by_rows and within_layer < reach:
        table = Layer(0.0, math.inf, altitude, 0.0, trend)
        within_table = _time_to_leave(body, table, bounds, heave)
        within_table = min(within_table, _time_to_edge_of_core(bounds, heave))
        if within_layer < within_table:
            return Step(table, True, min(longest, within_table), code, onset)
    return Step(layer, False, min(longest, within_layer), code, onset)
