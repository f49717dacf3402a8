"""One arc of a flight, and the smooth path along which it is first laid."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..flight import Flight
from ..forces.field import Body, gravity
from ..jit import kernel
from ..orbit.motion import Orbit, locate
from ..simd import Lanes, Record, Vec, dot, lanes
from .quadrature import nodes, running_integral

STRONG_PASS = math.log(1e-4)  # a `deepest` past which the path soon leaves its orbit


class Layer(NamedTuple):
    """Exponential air. An arc that is not projected stays in one, so its integrands are smooth."""

    bottom: float
    top: float
    base: float
    log_density: float  # at the base
    slope: float


class Arc(Record):
    """The lanes are the nodes."""

    time: Lanes  # from the arc's start
    time_rate: Lanes  # over the quadrature's variable
    on_orbit: int  # so that `free_gravity` is the field at `free_r`
    free_r: Vec  # the path without drag
    free_v: Vec
    free_gravity: Vec
    r: Vec
    v: Vec
    altitude: Lanes
    climb: Lanes
    airspeed: Lanes
    drag: Lanes  # its size, times `time_rate`


@kernel
def lay_along_orbit(body: Body, orbit: Orbit, arc: Arc, chi: float, span: float) -> None:
    point = locate(body, orbit, chi + span * nodes())
    arc.on_orbit = 1
    arc.time_rate = span * point.time_rate
    # A difference of `point.time` would have too few digits for a short arc.
    arc.time = running_integral(arc.time_rate)
    arc.free_r, arc.free_v = point.r, point.v
    arc.free_gravity = gravity(body, point.r)


@kernel
def lay_along_series(body: Body, flight: Flight, arc: Arc, duration: float) -> None:
    """Along a polynomial in time, from the f and g series. The sweeps make up what it lacks.

    It serves a plunge, which has no intermediate orbit, and strong drag, which soon leaves it.
    """
    r, v = flight.r, flight.v
    t = duration * nodes()
    inverse2 = 1.0 / dot(r, r)[0]
    u = body.mu * inverse2 * math.sqrt(inverse2)
    p = dot(r, v)[0] * inverse2
    q = dot(v, v)[0] * inverse2 - u
    pull = gravity(body, r)
    jerk = u * (3.0 * p * r - v)
    snap = u * ((u - 15.0 * p * p + 3.0 * q) * r + 6.0 * p * v)
    arc.on_orbit = 0
    arc.time_rate = lanes(duration)
    arc.time = t
    arc.free_gravity = pull + t * (jerk + t * 0.5 * snap)
    arc.free_v = v + t * (pull + t * (0.5 * jerk + t * (1 / 6) * snap))
    arc.free_r = r + t * (v + t * (0.5 * pull + t * ((1 / 6) * jerk + t * (1 / 24) * snap)))
