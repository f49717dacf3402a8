"""Solve one arc: the variational equations of the intermediate orbit, in full.

The variables are the departures δr and δv from the path r₀(t) that the arc was laid along, which no
energy or inclination makes singular. Nothing is linearised:

    δv(t) = δv(0) + ∫ [forces at r₀ + δr − r₀″] dt        δr(t) = δr(0) + ∫ δv dt

The integrals are quadratures on the arc's nodes, iterated in sweeps (Picard's method).
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ..flight import Flight
from ..forces.aerodynamics import air_velocity, braking, push
from ..forces.air import Air
from ..forces.extra_gravity import ExtraGravity
from ..forces.field import Body
from ..jit import Floats, inlined
from ..simd import Lanes, Vec, any_lane, dot, exp, new, norm, total, vec
from . import fitted
from .arc import STRONG_PASS, Arc
from .errors import Budget, allowed_error, budget_of, truncation_errors
from .projection import Projection
from .quadrature import (
    LAST,
    mean_size,
    running_integral,
    running_vector_integral,
    unresolved,
    weights,
)
from .steps import Onset, Step
from .surroundings import (
    NOT_PROJECTED,
    Ground,
    Progress,
    Pull,
    altitude_along,
    density_across_rows,
    update_rest_of_gravity,
    update_two_centres,
)

_MOST_SWEEPS = 24
_UNSTEADY_SWEEPS = 5  # in which the changes may still grow
_MOST_SLACK = 1e-2  # in km, of the altitude in a sweep
_PROJECTED_SLACK = 1e-3  # and in a solved arc that places no event


class Quality(NamedTuple):
    """Errors over what is allowed, so under 1 is good. NaN if the sweeps did not converge."""

    at_end: float
    within: float
    sweeps: int
    pulled: float  # the impulse of the gravity that the intermediate orbit lacks


@inlined
def _worth_foreseeing(flight: Flight, budget: Budget) -> bool:
    """Near the speed of the air itself, gravity changes the airspeed as much as drag does."""
    through_air = air_velocity(flight.spin, flight.r, flight.v)
    fast = dot(through_air, through_air)[0] > 9.0 * budget.fall * budget.fall
    return fast and flight.deepest > STRONG_PASS


@inlined
def _first_guess(flight: Flight, arc: Arc, onset: Onset) -> tuple[Vec, Vec, Vec]:
    """At the air's force times `time_rate`, and at the δv and δr that it gives."""
    through_air = air_velocity(flight.spin, flight.r, flight.v)
    along = push(flight.lift_up, flight.lift_right, flight.r, through_air, norm(through_air))
    at_start = onset.rate * along
    fade = 1.0 / (1.0 + onset.fading * arc.time)
    half = 0.5 * arc.time * fade
    force = at_start * (fade * fade * fade * arc.time_rate)
    return force, at_start * (half * (1.0 + fade)), at_start * (half * arc.time)


@inlined
def _add_air(
    flight: Flight, arc: Arc, density: Lanes, pull: Vec, last_force: Vec, foresee: bool
) -> tuple[Vec, bool]:
    """The whole force, times `time_rate`, and whether it can be trusted. It sets the arc's drag.

    Drag raises 1/|w| at a rate that does not depend on the airspeed |w|. So the airspeed that a
    change from the `last_force` will leave can be foreseen, with its whole feedback.
    """
    through_air = air_velocity(flight.spin, arc.r, arc.v)
    airspeed = norm(through_air)
    rate = braking(flight.kappa, density, airspeed) * arc.time_rate
    along = push(flight.lift_up, flight.lift_right, arc.r, through_air, airspeed)
    pull = pull * arc.time_rate
    trusted = True
    if foresee:
        added = dot(pull + rate * along - last_force, through_air)
        inverse3 = 1.0 / (airspeed * airspeed * airspeed)  # which need not wait for the density
        slowing = 1.0 - airspeed * running_integral(added * inverse3)
        factor = 1.0 / (slowing * slowing)
        rate *= factor
        # Very strong drag has false fixed points, at which the factor is far from 1.
        trusted = not any_lane(abs(factor - 1.0) > 1e-2)
    arc.airspeed = airspeed
    arc.drag = flight.sense * rate * airspeed
    return pull + rate * along, trusted


@inlined
def _converged(body: Body, budget: Budget, last: Progress, now: Progress) -> bool:
    shrink = 1.0
    if last.sweeps:  # the next change is smaller by about the last ratio, unless that was luck
        least = fitted.LEAST_SHRINK + fitted.SHRINK_PER_LOSS * now.impulse / budget.speed
        shrink = min(max(fitted.SHRINK_MARGIN * now.change / last.change, least), 1.0)
    sane = now.impulse < 2.0 * (budget.speed + abs(body.spin) * body.radius)
    return sane and shrink * now.change < now.allowed


@inlined
def _hopeless(last: Progress, now: Progress) -> bool:
    growing = now.sweeps > _UNSTEADY_SWEEPS and now.change > last.change
    return growing or now.sweeps == _MOST_SWEEPS or not now.change < math.inf


@inlined
def solve(
    body: Body,
    air: Air,
    bands: Floats | None,
    extra: ExtraGravity | None,
    step: Step,
    flight: Flight,
    arc: Arc,
    rtol: float,
    whole: bool,
) -> Quality:
    """Find the path over the arc's nodes, from the flight's state at the first.

    The air is the step's layer, or across rows the table's projection; the layer then gives only
    the trend. With `whole`, errors are judged against all the drag that the flight will meet.
    """
    layer = step.layer
    across_rows = step.across_rows
    budget = budget_of(body, flight, arc.time[LAST], rtol, whole)
    foresee = _worth_foreseeing(flight, budget)
    stiffness = (fitted.GRAVITY_GRADIENT * budget.fall) ** 2 / dot(flight.r, flight.r)[0]
    start_r, start_v = flight.r - arc.free_r[0], flight.v - arc.free_v[0]
    force, guess_v, guess_r = _first_guess(flight, arc, step.onset)
    offset_r, offset_v = start_r + start_v * arc.time + guess_r, start_v + guess_v
    arc.r, arc.v = arc.free_r + offset_r, arc.free_v + offset_v

    # What each sweep leaves for the next
    last = Progress(0, math.inf, 0.0, budget.floor if arc.on_orbit else 0.0)
    ground = new(Ground)
    slack = 0.0
    seen = new(Projection)
    curvature = NOT_PROJECTED
    rest = new(Pull)
    pulled = 0.0
    centres = new(Pull)
    centres.offset = centres.acceleration = vec(0.0, 0.0, 0.0)

    while True:
        # Find the forces along the path.
        altitude = altitude_along(body, ground, arc.r, slack)
        if bands is not None and across_rows:
            density, curvature = density_across_rows(
                air, bands, flight, arc, budget, last, seen, curvature, altitude, layer.slope
            )
        else:
            density = exp(layer.log_density + layer.slope * (altitude - layer.base))
        update_two_centres(body, arc, centres, offset_r, stiffness, last.allowed)
        pull = centres.acceleration
        if extra is not None:
            pulled = update_rest_of_gravity(
                body, extra, flight, arc, rest, offset_r, pulled, last, rtol
            )
            pull += rest.acceleration
        force, trusted = _add_air(flight, arc, density, pull, force, foresee)

        # Integrate them into a better path.
        next_v = start_v + running_vector_integral(force)
        change = mean_size(next_v - offset_v)
        offset_r = start_r + running_vector_integral(next_v * arc.time_rate)
        offset_v = next_v
        arc.r, arc.v = arc.free_r + offset_r, arc.free_v + offset_v

        # Judge it.
        impulse = abs(total(weights() * arc.drag))
        now = Progress(last.sweeps + 1, change, impulse, allowed_error(budget, impulse, pulled))
        rough = across_rows and curvature == NOT_PROJECTED
        if trusted and not rough and _converged(body, budget, last, now):
            break
        if _hopeless(last, now):
            return Quality(math.nan, math.nan, now.sweeps, pulled)
        last = now
        foresee &= impulse > fitted.FORESEEN_LOSS * budget.speed
        slack = fitted.ALTITUDE_SHARE * now.allowed / (impulse * abs(layer.slope) + 1e-300)
        slack = min(slack, _MOST_SLACK)

    slack = _PROJECTED_SLACK if across_rows else 1e-12 * body.radius
    arc.altitude = altitude_along(body, ground, arc.r, slack)
    arc.climb = dot(ground.up, arc.v)
    at_end, within = truncation_errors(air, arc, budget, force, impulse, layer.slope, across_rows)
    if extra is not None:  # whose high degrees are no tail of a smooth function
        missed = unresolved(rest.acceleration * arc.time_rate)
        at_end = max(at_end, missed / fitted.GRAVITY_DAMPING)
    return Quality(at_end / now.allowed, within / now.allowed, now.sweeps, pulled)
