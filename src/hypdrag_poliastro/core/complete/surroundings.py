"""The altitude, density and gravity at an arc's nodes, as the sweeps move its path.

Each is costly and soon barely changes, so it is found anew only if the path has moved enough.
"""

from __future__ import annotations

from typing import NamedTuple

from ..flight import Flight
from ..forces.air import Air, layer_of
from ..forces.extra_gravity import ExtraGravity, missing_gravity
from ..forces.field import Body, gravity
from ..forces.shape import altitude_near, geodetic, is_near
from ..jit import Floats, inlined
from ..simd import WIDTH, Lanes, Record, Vec, any_lane, dot, lanes, norm, rough_exp, total
from . import fitted
from .arc import Arc
from .errors import Budget
from .projection import Projection, project, rough_density
from .quadrature import LAST, mean_size, weights

_NEGLIGIBLE_HARMONICS = 1e-6  # of the whole pull, over `rtol`
_MOST_ROUGH_SWEEPS = 3
NOT_PROJECTED = -1.0


class Progress(NamedTuple):
    """What the last sweep found."""

    sweeps: int  # that are done
    change: float  # that it made in the velocity
    impulse: float  # of drag
    allowed: float  # the error in velocity


class Ground(Record):
    """Where the altitude was last found in full."""

    r: Vec
    altitude: Lanes
    up: Vec


class Pull(Record):
    """A part of gravity, as it was last found."""

    offset: Vec  # of the path then, from the one that the arc was laid along
    acceleration: Vec


@inlined
def altitude_along(body: Body, ground: Ground, r: Vec, slack: float) -> Lanes:
    """To within `slack`, which must be 0 the first time."""
    if body.flattening > 0.0 and slack > 0.0:
        step = r - ground.r
        if not any_lane(~is_near(body, step, slack)):
            return altitude_near(body, ground.altitude, ground.up, step)
    altitude, up = geodetic(body, r)
    ground.r = r
    ground.altitude = altitude
    ground.up = up
    return altitude


@inlined
def _lowest(altitude: Lanes) -> float:
    """Roughly."""
    return min(altitude[0], altitude[WIDTH // 2], altitude[LAST])


@inlined
def _most_impulse(air: Air, flight: Flight, altitude: Lanes, speed: float) -> float:
    """Roughly, of an arc that is not level."""
    lowest = _lowest(altitude)
    layer = layer_of(air, lowest)
    column = air.log_columns[layer] + air.column_slopes[layer] * (lowest - air.bases[layer])
    return 3.0 * abs(flight.kappa) * rough_exp(lanes(min(column, 100.0)))[0] * speed


@inlined
def density_across_rows(
    air: Air,
    bands: Floats,
    flight: Flight,
    arc: Arc,
    budget: Budget,
    last: Progress,
    seen: Projection,
    curvature: float,
    altitude: Lanes,
    trend: float,
) -> tuple[Lanes, float]:
    """A rough density until the path is nearly known, and from then on the table's projection.

    `curvature` is what `project` gave for `seen`, or NOT_PROJECTED. The new one is returned.
    """
    impulse = last.impulse
    allowed = last.allowed
    if last.sweeps == 0:
        # An arc with little of the drag needs no better path than the first.
        impulse = _most_impulse(air, flight, altitude, budget.speed)
        allowed = budget.rtol * (impulse + budget.expected)
        due = fitted.FIRST_PATH_ERROR * impulse < budget.rtol * budget.expected
    else:
        moved = altitude - seen.altitude
        drift = total(weights() * abs(arc.drag) * moved * moved)
        above = abs(altitude - _lowest(altitude))
        if any_lane((abs(moved) - fitted.SAME_THIN_AIR * above) * abs(trend) > fitted.SAME_AIR):
            # The drag is no guide to how much a move matters once the air is another.
            due = False
            curvature = NOT_PROJECTED
        elif curvature == NOT_PROJECTED:
            due = last.sweeps >= _MOST_ROUGH_SWEEPS
            due |= fitted.NEXT_DRIFT * trend * trend * drift < allowed
        else:
            due = (1.0 + fitted.LIFT_DRIFT * budget.lift) * curvature * drift > allowed
    if due:
        curvature = project(air, bands, altitude, allowed / impulse, seen)
    if curvature == NOT_PROJECTED:
        seen.altitude = altitude
        return rough_density(air, altitude), curvature
    return seen.density + seen.slope * (altitude - seen.altitude), curvature


@inlined
def update_two_centres(
    body: Body, arc: Arc, pull: Pull, offset: Vec, stiffness: float, allowed: float
) -> None:
    """Their field at the path, less the acceleration of the one that the arc was laid along.

    `stiffness` is the square of the change in velocity that a unit move makes.
    """
    moved = offset - pull.offset  # which grows along the arc, as the integral of a velocity
    if not dot(moved, moved)[LAST] * stiffness < allowed * allowed:
        pull.offset = offset
        pull.acceleration = gravity(body, arc.free_r + offset) - arc.free_gravity


@inlined
def update_rest_of_gravity(
    body: Body,
    extra: ExtraGravity,
    flight: Flight,
    arc: Arc,
    pull: Pull,
    offset: Vec,
    impulse: float,
    last: Progress,
    rtol: float,
) -> float:
    """The gravity that the two centres lack. `impulse` is its last, and the new one is returned."""
    if last.sweeps:
        steepness = (4.0 + 0.2 * len(extra.field.sizes)) / norm(flight.r)[0]
        change = impulse * steepness * mean_size(offset - pull.offset)
        if not change > fitted.EXTRA_GRAVITY_SHARE * last.allowed:
            return impulse
    times = flight.sense * (flight.time + arc.time)
    negligible = _NEGLIGIBLE_HARMONICS * rtol
    pull.offset = offset
    pull.acceleration = missing_gravity(
        body, extra, flight.epoch, times, arc.free_r + offset, negligible
    )
    return mean_size(pull.acceleration * arc.time_rate)
