"""An arc's altitude as a polynomial in x, and the x at which it passes given heights.

Here x runs from −1 to 1 along the arc. The path is cut into slants, on which that x is unique.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ..forces.air import Air, layer_of
from ..jit import inlined
from ..simd import WIDTH, Lanes, Record, Series, any_lane, lane_of, power_series, sqrt
from . import fitted
from .quadrature import LAST, NODES, in_powers, nodes, weights

_SLIGHT_TURN = 0.3  # in scale heights
_MOST_STEPS = 8
_INNER_NODE = 4  # of a slant, where the densest air lies
_INNER_PLACE = float(NODES[_INNER_NODE])


class Path(Record):
    powers: Series  # the coefficients in x of the altitude, and of its first two derivatives
    # Sets of points on it. Each step is taken for all of them in turn, so that their work overlaps.
    heights: Series
    x: Series
    spacing: Series  # dx/dh


class Slant(NamedTuple):
    """A part of the path, from its flatter end, that passes no row of the table twice.

    Its altitude is about height ± (lean·y + bend·y² − (twist + warp·y)·y²·(1 − y)), as y goes
    from 0 to 1.
    """

    x: float
    reach: float  # of x; negative if it runs backward
    height: float
    rise: float  # negative if it sinks
    lean: float  # negative if it starts the other way
    bend: float
    twist: float
    warp: float
    nearness: float  # the share of a rise to which its x is found


@inlined
def fit_path(path: Path, altitude: Lanes) -> None:
    """To the altitude at the arc's nodes."""
    path.powers[0] = in_powers(altitude)
    for order in range(1, 3):
        for power in range(1, WIDTH):
            lane_of(path, power - 1).powers[order] = power * lane_of(path, power).powers[order - 1]
        lane_of(path, LAST).powers[order] = 0.0


@inlined
def height_at(path: Path, x: Lanes) -> Lanes:
    return power_series(x, path.powers, 0)


@inlined
def rate_at(path: Path, x: Lanes) -> Lanes:
    return power_series(x, path.powers, 1)


@inlined
def _is_flatter_at_end(rates: Lanes) -> bool:
    return abs(rates[LAST]) < abs(rates[0])


@inlined
def turns_back(air: Air, heights: Lanes, rates: Lanes) -> bool:
    """Whether the path is more than one slant, from its altitude and derivative at the nodes.

    An arc that is aimed at the lowest point misses it by a little, but mostly within one layer.
    """
    back = rates * (heights[LAST] - heights[0]) <= 0.0
    if not any_lane(back):
        return False
    height = heights[LAST] if _is_flatter_at_end(rates) else heights[0]
    layer = layer_of(air, height)
    room = _SLIGHT_TURN / (abs(air.slopes[layer]) + 1e-6)
    bottom = max(air.bases[layer], height - room)
    top = min(air.bases[layer + 1] if layer + 1 < len(air.bases) else math.inf, height + room)
    unseen = abs(rates) * (2.0 * weights() + 0.01)  # how far it may go on between two nodes
    return any_lane(back & (abs(heights - 0.5 * (bottom + top)) + unseen > 0.5 * (top - bottom)))


@inlined
def level_point(path: Path, before: float, after: float) -> float:
    """Where the altitude's derivative changes sign, between two places."""
    x = before + (after - before) * nodes()
    rate = rate_at(path, x)
    node = 1
    while node < LAST and (rate[node] > 0.0) == (rate[0] > 0.0):
        node += 1
    share = rate[node - 1] / (rate[node - 1] - rate[node])
    return x[node - 1] + (x[node] - x[node - 1]) * min(max(share, 0.0), 1.0)


@inlined
def slant_between(
    start: float, end: float, heights: Lanes, rates: Lanes, tolerance: float
) -> Slant:
    """From the altitude and its derivative at the nodes of this part."""
    flat, inner, steep = 0, _INNER_NODE, LAST
    if _is_flatter_at_end(rates):
        flat, inner, steep = LAST, LAST - _INNER_NODE, 0
        start, end = end, start
    reach = end - start
    height = heights[flat]
    rise = heights[steep] - height
    if height + rise == height:  # so that a level path's two ends can be told apart
        rise = 1e-12 * (abs(height) + 1.0)
    sign = math.copysign(1.0, rise)
    lean = sign * rates[flat] * reach
    bend = max(abs(rise) - lean, 0.0)
    y = _INNER_PLACE
    inner_twist = y * (lean + bend * y) - sign * (heights[inner] - height)
    inner_twist *= 1 / (y * y * (1 - y))
    steep_twist = abs(rates[steep] * reach) - lean - 2.0 * bend
    warp = (steep_twist - inner_twist) * (1 / (1 - y))
    nearness = min(fitted.NEARNESS * math.sqrt(tolerance), 3e-2)
    return Slant(start, reach, height, rise, lean, bend, steep_twist - warp, warp, nearness)


@inlined
def find_places(path: Path, slant: Slant, first: int, stop: int) -> bool:
    """Find x and dx/dh at these sets' heights. False if the slant is not near enough a parabola."""
    for item in range(first, stop):
        gone = abs(path.heights[item] - slant.height)
        steepness = sqrt(slant.lean * slant.lean + 4.0 * slant.bend * gone)
        both = 1.0 / ((slant.lean + steepness) * steepness)
        y = 2.0 * gone * steepness * both
        y += (slant.twist + slant.warp * y) * y * y * (1.0 - y) * (slant.lean + steepness) * both
        path.x[item] = slant.x + slant.reach * y

    rounding = 1e-10 * abs(slant.rise) + 1e-12 * abs(slant.height)
    steps, rough = 0, True
    while rough and steps < _MOST_STEPS:  # Halley's
        steps, rough = steps + 1, False
        for item in range(first, stop):
            x, heights = path.x[item], path.heights[item]
            inverse = 1.0 / rate_at(path, x)
            excess = height_at(path, x) - heights
            near = slant.nearness * abs(heights - slant.height) + rounding
            rough |= any_lane(~(abs(excess) < near))
            step = excess * inverse
            change = step * inverse * power_series(x, path.powers, 2)  # of the rate, as a share
            path.x[item] -= step * (1.0 + 0.5 * change)
            path.spacing[item] = abs(inverse * (1.0 + change * (1.0 + 1.5 * change)))

    for item in range(first, stop):  # the square of the slope must be ½ to 2 of the parabola's
        parabola = slant.lean**2 + 4.0 * slant.bend * abs(path.heights[item] - slant.height)
        parabola *= path.spacing[item] * path.spacing[item]
        rough |= any_lane(~(abs(slant.reach**2 - 1.25 * parabola) < 0.75 * parabola))
    return not rough
