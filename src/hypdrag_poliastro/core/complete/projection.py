"""The density along an arc that crosses a table's rows, as the arc's quadrature needs it.

The path is smooth, and the density is not. So each node is given ∫ρ·ℓ dx over its own weight, where
ℓ is its Lagrange polynomial. The quadrature then integrates ρ times anything smooth exactly, and
nothing of the table is lost. Here x runs from −1 to 1 along the arc.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from ..forces.air import Air, layer_of
from ..jit import Floats, inlined, kernel
from ..rows import spare_lanes
from ..simd import (
    SERIES_LENGTH,
    WIDTH,
    Lanes,
    Record,
    Series,
    any_lane,
    exp,
    lane_of,
    lanes,
    log,
    maximum,
    minimum,
    new,
    sqrt,
    times_matrix,
    totals,
    where,
)
from ..tables import inverted, solved
from . import fitted
from .bands import band_number, band_weights, first_half, pair_points, pair_weights
from .quadrature import LAST, NODES, WEIGHTS, derivative, nodes

_SLOPE_MOMENTS = 8  # dρ/dh only carries the density through small changes of the path
_WIDEST_BAND = 0.45  # of the altitude that the path covers, to resolve the highest moments
_DEEPEST_PART = 3.0  # of a layer, in scale heights, for one rule of eight points
_LONGEST_PART = 0.8  # and in x
_MOST_CHORDS = 32
_MOST_STEPS = 8
_INNER_NODE = 4  # of a slant, where the densest air lies
_INNER_PLACE = float(NODES[_INNER_NODE])
_HELD_SETS = SERIES_LENGTH // 4  # that may wait to be gathered while others are added


def _tables() -> tuple[Floats, ...]:
    x = 2 * NODES - 1
    powers = np.arange(_SLOPE_MOMENTS)
    lagrange = inverted(polynomial.polyvander(x, LAST))  # [power, node]
    both = powers[:, None] + powers
    gram = np.where(both % 2, 0, 2 / (both + 1))
    projected = solved(gram, polynomial.polyvander(x, _SLOPE_MOMENTS - 1).T)
    projected = np.vstack([projected, np.zeros_like(projected)])
    return tuple(np.array(x, order="C") for x in (lagrange.T, lagrange / (2 * WEIGHTS), projected))


_TO_POWERS, _DENSITY_FROM_MOMENTS, _SLOPE_FROM_MOMENTS = _tables()


class Projection(Record):
    """The lanes are the nodes."""

    altitude: Lanes  # of the path that it was made for
    density: Lanes
    slope: Lanes  # dρ/dh


class _Work(Record):
    powers: Lanes  # the coefficients of the altitude in x
    density: Lanes  # what the points so far give the nodes
    slope: Lanes
    # Sets of points. Each step is taken for all of them in turn, so that their work overlaps.
    sets: int
    heights: Series
    x: Series
    spacing: Series  # dx/dh
    of_density: Series  # their weights
    of_slope: Series
    layers: Lanes  # those that are taken singly
    edges: Lanes  # and their bottoms and tops


class _Slant(NamedTuple):
    """A part of the path that only climbs or only sinks, from its flatter end.

    Its altitude is about height ± (lean·y + bend·y² − (twist + warp·y)·y²·(1 − y)), as y goes
    from 0 to 1.
    """

    x: float
    reach: float  # of x; negative if it runs backward
    height: float
    rise: float  # negative if it sinks
    lean: float
    bend: float
    twist: float
    warp: float
    nearness: float  # the share of a rise to which its x is found


@inlined
def rough_density(air: Air, altitude: Lanes) -> Lanes:
    """On chords through a few of the rows that an arc crosses, to find its path for `project`."""
    ends = altitude[0], altitude[WIDTH // 2], altitude[LAST]
    first, last = layer_of(air, min(ends)), layer_of(air, max(ends))
    stride = 1 + (last - first) // _MOST_CHORDS
    thin = layer_of(air, min(ends) + fitted.DENSE_PART / -air.column_slopes[first])
    found = air.log_densities[first] + air.slopes[first] * (altitude - air.bases[first])
    row = first
    while row < last:
        above = min(row + stride, last)
        low, high = np.uintp(row), np.uintp(above)  # which spares the test for a negative index
        base, log_density = air.bases[low], air.log_densities[low]
        slope = (air.log_densities[high] - log_density) / (air.bases[high] - base)
        found = where(altitude > base, log_density + slope * (altitude - base), found)
        row = above
        if row > thin:
            stride *= 2
    base = air.bases[last]
    topmost = air.log_densities[last] + air.slopes[last] * (altitude - base)
    found = where(altitude > base, topmost, found)
    return exp(found)


@inlined
def _altitude(work: _Work, x: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The altitude and its two derivatives."""
    square = x * x
    even, odd = lanes(lane_of(work, LAST - 1).powers), lanes(lane_of(work, LAST).powers)
    # The Taylor terms of each in x²; short chains are quicker than long ones.
    even1 = odd1 = even2 = odd2 = lanes(0.0)
    for power in range(LAST - 3, -1, -2):
        even2, odd2 = even2 * square + even1, odd2 * square + odd1
        even1, odd1 = even1 * square + even, odd1 * square + odd
        even = even * square + lane_of(work, power).powers
        odd = odd * square + lane_of(work, power + 1).powers
    bend = 2.0 * even1 + 6.0 * x * odd1 + 8.0 * square * (even2 + x * odd2)
    return even + x * odd, odd + 2.0 * x * (even1 + x * odd1), bend


@inlined
def _moments(work: _Work, of_points: Series, lowest: int) -> Lanes:
    """Eight moments Σ weight·xⁿ in each half of the lanes, from n = `lowest`, which is 0 or 8."""
    m0 = m1 = m2 = m3 = m4 = m5 = m6 = m7 = lanes(0.0)
    for item in range(work.sets):
        x = work.x[item]
        square = x * x
        cube, fourth = square * x, square * square
        low = of_points[item] * (fourth * fourth) if lowest else of_points[item]
        high = low * fourth
        m0, m1, m2, m3 = m0 + low, m1 + low * x, m2 + low * square, m3 + low * cube
        m4, m5, m6, m7 = m4 + high, m5 + high * x, m6 + high * square, m7 + high * cube
    return totals((m0, m1, m2, m3, m4, m5, m6, m7))


@kernel
def _gather(work: _Work) -> None:
    """Hand the sets of points over to the nodes."""
    low, high = _moments(work, work.of_density, 0), _moments(work, work.of_density, 8)
    work.density += times_matrix(where(first_half(), low, high), _DENSITY_FROM_MOMENTS)
    work.slope += times_matrix(_moments(work, work.of_slope, 0), _SLOPE_FROM_MOMENTS)
    work.sets = 0


@inlined
def _find_places(work: _Work, slant: _Slant, stop: int) -> None:
    """The x at each new set's heights, and dx/dh; NaN where the slant is not a near parabola."""
    for item in range(work.sets, stop):
        gone = abs(work.heights[item] - slant.height)
        steepness = sqrt(slant.lean * slant.lean + 4.0 * slant.bend * gone)
        both = 1.0 / ((slant.lean + steepness) * steepness)
        y = 2.0 * gone * steepness * both
        y += (slant.twist + slant.warp * y) * y * y * (1.0 - y) * (slant.lean + steepness) * both
        work.x[item] = slant.x + slant.reach * y

    rounding = 1e-10 * abs(slant.rise) + 1e-12 * abs(slant.height)
    for steps in range(_MOST_STEPS):  # Halley's
        rough = work.powers > math.inf
        for item in range(work.sets, stop):
            value, rate, bend = _altitude(work, work.x[item])
            gone = abs(work.heights[item] - slant.height)
            excess = value - work.heights[item]
            inverse = 1.0 / rate
            step = excess * inverse
            change = bend * step * inverse  # of the rate, as a share of it
            far = ~(abs(excess) < slant.nearness * gone + rounding)
            parabola = slant.lean**2 + 4.0 * slant.bend * gone  # its slope, squared
            like = abs(rate * rate * slant.reach**2 - 1.25 * parabola) < 0.75 * parabola
            lost = (far & (steps + 1 == _MOST_STEPS)) | (~far & ~like)
            work.x[item] = where(lost, math.nan, work.x[item] - step * (1.0 + 0.5 * change))
            work.spacing[item] = abs(inverse * (1.0 + change * (1.0 + 1.5 * change)))
            rough |= far
        if not any_lane(rough):
            break


@kernel
def _add_pieces(air: Air, work: _Work, slant: _Slant, stop: int, singles: int) -> None:
    """Add the bands, whose points are the new sets before `stop`, and the single layers.

    A single layer is integrated in x, which stays smooth where the path is level.
    """
    far = slant.height + slant.rise
    heights = minimum(maximum(work.edges, min(slant.height, far)), max(slant.height, far))
    inner = ~((heights == slant.height) | (heights == far)) & ~spare_lanes(0, 2 * singles)
    work.heights[stop] = where(inner, heights, slant.height + 0.5 * slant.rise)
    _find_places(work, slant, stop + any_lane(inner))
    places = where(inner, work.x[stop], where(heights == far, slant.x + slant.reach, slant.x))
    for item in range(work.sets, stop):
        work.of_density[item] *= work.spacing[item]
        work.of_slope[item] *= work.spacing[item]

    work.sets = stop
    second = False
    start = span = slope = log_density = lanes(0.0)
    for item in range(singles):
        layer = np.uintp(lane_of(work, item).layers)
        lower, upper = 2 * item, 2 * item + 1
        reach = places[upper] - places[lower]
        size = abs(air.slopes[layer]) * (heights[upper] - heights[lower]) * (1 / _DEEPEST_PART)
        size = max(size, abs(reach) * (1 / _LONGEST_PART))
        parts = 1
        if size >= 1.0:  # a branch that is foreseen costs less than a division
            parts += int(min(size, 400.0))
            reach /= parts
        for part in range(parts):
            # Two parts share a set, and the first fills both halves in case it is the last.
            half = ~first_half() | (not second)
            start = where(half, places[lower] + reach * part, start)
            span = where(half, reach, span)
            slope = where(half, air.slopes[layer], slope)
            at_zero = air.log_densities[layer] - air.slopes[layer] * air.bases[layer]
            log_density = where(half, at_zero, log_density)
            if second or (item + 1 == singles and part + 1 == parts):
                x = pair_points(start, start + span)
                density = exp(log_density + slope * _altitude(work, x)[0]) * abs(span)
                density = where(first_half() | second, density * pair_weights(), 0.0)
                work.x[work.sets] = x
                work.of_density[work.sets], work.of_slope[work.sets] = density, slope * density
                work.sets += 1
                if work.sets == SERIES_LENGTH:
                    _gather(work)
            second = not second
    if work.sets > _HELD_SETS:
        _gather(work)


@inlined
def _curvature(air: Air, layer: int, level: float) -> float:
    """How much the rows round a layer bend the density's response to a change of altitude."""
    trend = air.column_slopes[layer]
    if layer + 1 == len(air.bases):
        return trend * trend
    low, high = air.bases[layer], air.bases[layer + 1]
    kink = abs(air.slopes[layer + 1] - air.slopes[layer])
    kink += abs(air.slopes[layer] - air.slopes[max(layer - 1, 0)])
    return trend * trend + 4.0 * kink * math.sqrt(-trend / (high - low + abs(low - level)))


@inlined
def _longest_band(air: Air, bands: Floats, layer: int, most: int, top: float) -> int:
    """The count of layers in the widest band from this one that has a rule and ends under `top`."""
    length = layer & -layer
    while length > most:
        length >>= 1
    while length and not (
        air.bases[np.uintp(layer + length)] <= top
        and abs(bands[np.uintp(band_number(layer, length)), 0]) < math.inf
    ):
        length >>= 1
    return length


@kernel
def _add_slant(air: Air, bands: Floats, work: _Work, slant: _Slant, tolerance: float) -> float:
    """Cover it with the widest bands that are far enough from a level point for the tolerance.

    Returns the `_curvature` of its lowest layer.
    """
    far = slant.height + slant.rise
    first, last = layer_of(air, min(slant.height, far)), layer_of(air, max(slant.height, far))
    level = slant.height - math.copysign(slant.lean**2 / (4.0 * slant.bend + 1e-300), slant.rise)
    # A band's error goes as about the eighth power of its width over its gap from a level point.
    width = min(fitted.BAND_WIDTH * math.sqrt(math.sqrt(math.sqrt(tolerance))) + 1.5, 4.0)
    # The ln of a column that can be left out, since the path only steepens as it nears it
    negligible = -math.inf
    if slant.rise > 0.0 and first < last:
        share = fitted.THIN_AIR_SHARE * min(tolerance, 1.0)
        negligible = air.log_columns[first + 1] + log(lanes(share))[0]
    layer = first
    banded = singles = 0
    while layer <= last:
        low = air.bases[layer]
        gap = low - level if slant.rise > 0.0 else (level - low) / (1.0 + width)
        top = low + min(width * gap, _WIDEST_BAND * abs(slant.rise))
        most = last - layer if layer > first else 0
        length = _longest_band(air, bands, layer, most, top)
        if length:
            # The first of a pair fills both halves, so that a spare half has places to find.
            item = work.sets + banded // 2
            new = ~first_half() | (banded % 2 == 0)
            points = pair_points(lanes(low), lanes(air.bases[layer + length]))
            density, slope = band_weights(bands, band_number(layer, length), banded % 2 == 1)
            work.heights[item] = where(new, points, work.heights[item])
            work.of_density[item] = density + work.of_density[item] if banded % 2 else density
            work.of_slope[item] = slope + work.of_slope[item] if banded % 2 else slope
            banded += 1
        else:
            lane_of(work, singles).layers = layer
            lane_of(work, 2 * singles).edges = low if layer else -math.inf
            lane_of(work, 2 * singles + 1).edges = (
                air.bases[layer + 1] if layer < last else math.inf
            )
            singles += 1
            length = 1
        layer += length
        if layer <= last and air.log_columns[layer] < negligible:
            layer = last + 1
        if layer > last or 2 * singles == WIDTH or work.sets + banded // 2 == SERIES_LENGTH - 1:
            _add_pieces(air, work, slant, work.sets + (banded + 1) // 2, singles)
            banded = singles = 0
    return _curvature(air, first, level)


@inlined
def _level_point(work: _Work, before: float, after: float) -> float:
    """Where the altitude's derivative changes sign, between two places."""
    x = before + (after - before) * nodes()
    rate = _altitude(work, x)[1]
    node = 1
    while node < LAST and (rate[node] > 0.0) == (rate[0] > 0.0):
        node += 1
    share = rate[node - 1] / (rate[node - 1] - rate[node])
    return x[node - 1] + (x[node] - x[node - 1]) * min(max(share, 0.0), 1.0)


@inlined
def _slant(start: float, end: float, heights: Lanes, rates: Lanes, tolerance: float) -> _Slant:
    """From the altitude and its derivative at the nodes of this part."""
    flat, inner, steep = 0, _INNER_NODE, LAST
    if abs(rates[LAST]) < abs(rates[0]):
        flat, inner, steep = LAST, LAST - _INNER_NODE, 0
        start, end = end, start
    reach = end - start
    height = heights[flat]
    rise = heights[steep] - height
    if height + rise == height:  # so that a level path's two ends can be told apart
        rise = 1e-12 * (abs(height) + 1.0)
    lean = abs(rates[flat] * reach)
    bend = max(abs(rise) - lean, 0.0)
    y = _INNER_PLACE
    inner_twist = (y * (lean + bend * y) - abs(heights[inner] - height)) * (1 / (y * y * (1 - y)))
    steep_twist = abs(rates[steep] * reach) - lean - 2.0 * bend
    warp = (steep_twist - inner_twist) * (1 / (1 - y))
    nearness = min(fitted.NEARNESS * math.sqrt(tolerance), 3e-2)
    return _Slant(start, reach, height, rise, lean, bend, steep_twist - warp, warp, nearness)


@kernel
def project(air: Air, bands: Floats, altitude: Lanes, tolerance: float, out: Projection) -> float:
    """Fill in `out` for a path at these altitudes. It is NaN if the path is too winding.

    Returns about |d²ρ/dh²|/ρ as the arc feels it, which says how far the path may then move.
    """
    work = new(_Work)
    middle = altitude[WIDTH // 2]
    work.powers = where(nodes() == 0.0, middle, 0.0) + times_matrix(altitude - middle, _TO_POWERS)
    work.density = work.slope = 0.0
    work.sets = 0

    x = 2.0 * nodes() - 1.0
    heights, rates = altitude, 0.5 * derivative(altitude)
    climbs = rates > 0.0
    turns = any_lane(climbs) and any_lane(~climbs)
    start = -1.0
    curvature = 0.0
    for node in range(1 if turns else WIDTH, WIDTH + 1):
        if node == WIDTH or climbs[node] != climbs[node - 1]:
            end = 1.0 if node == WIDTH else _level_point(work, x[node - 1], x[node])
            if end > start:
                if turns:
                    heights, rates, _ = _altitude(work, start + (end - start) * nodes())
                slant = _slant(start, end, heights, rates, tolerance)
                curvature = max(curvature, _add_slant(air, bands, work, slant, tolerance))
                start = end

    if work.sets:
        _gather(work)
    out.altitude = altitude
    out.density = work.density
    out.slope = work.slope
    return curvature
