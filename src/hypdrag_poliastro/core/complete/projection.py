"""The density along an arc that crosses a table's rows, as the arc's quadrature needs it.

The path is smooth, and the density is not. So each node is given ∫ρ·ℓ dx over its own weight, where
ℓ is its Lagrange polynomial. The quadrature then integrates ρ times anything smooth exactly, and
nothing of the table is lost. Here x runs from −1 to 1 along the arc.
"""

from __future__ import annotations

import math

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
    by_halves,
    exp,
    lane_of,
    lanes,
    log,
    maximum,
    minimum,
    moments,
    new,
    rough_exp,
    times_matrix,
    where,
)
from ..tables import solved
from . import fitted
from .bands import POINTS, band_number, band_weights, first_half, pair_points, pair_weights
from .quadrature import LAST, NODES, TO_POWERS, WEIGHTS, nodes
from .slants import (
    Path,
    Slant,
    find_places,
    fit_path,
    height_at,
    level_point,
    rate_at,
    slant_between,
    turns_back,
)

_SLOPE_MOMENTS = 8  # dρ/dh only carries the density through small changes of the path
_WIDEST_BAND = 0.45  # of the altitude that the path covers, to resolve the highest moments
_DEEPEST_PART = 3.0  # of a layer, in scale heights, for one rule of eight points
_LONGEST_PART = 0.8  # and in x
_MOST_CHORDS = 32
_HELD_SETS = SERIES_LENGTH // 4  # that may wait to be gathered while others are added


def _slope_from_moments() -> Floats:
    powers = np.arange(_SLOPE_MOMENTS)
    both = powers[:, None] + powers
    gram = np.where(both % 2, 0, 2 / (both + 1))
    return solved(gram, polynomial.polyvander(2 * NODES - 1, _SLOPE_MOMENTS - 1).T).copy()


_DENSITY_FROM_MOMENTS = (TO_POWERS.T / (2 * WEIGHTS)).copy()
_SLOPE_FROM_MOMENTS = _slope_from_moments()


class Projection(Record):
    """The lanes are the nodes."""

    altitude: Lanes  # of the path that it was made for
    density: Lanes
    slope: Lanes  # dρ/dh


class _Work(Record):
    density: Lanes  # what the points so far give the nodes
    slope: Lanes
    sets: int  # of the `Path`'s points, that are yet to be gathered
    of_density: Series  # their weights
    of_slope: Series
    layers: Lanes  # those that are taken singly
    edges: Lanes  # and their bottoms and tops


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
    return rough_exp(found)


@kernel
def _gather(path: Path, work: _Work) -> None:
    """Hand the sets of points over to the nodes."""
    low = moments(path.x, work.of_density, work.sets, False)
    high = moments(path.x, work.of_density, work.sets, True)
    of_slope = moments(path.x, work.of_slope, work.sets, False)
    work.density += times_matrix(where(first_half(), low, high), _DENSITY_FROM_MOMENTS)
    work.slope += times_matrix(of_slope, _SLOPE_FROM_MOMENTS)
    work.sets = 0


@kernel
def _add_pieces(air: Air, path: Path, work: _Work, slant: Slant, halves: int, singles: int) -> None:
    """Add the bands, whose points fill the sets up to this many `halves`, and the single layers.

    A single layer is integrated in x, which stays smooth where the path is level. Its edges are
    found with the bands' points, in the next half.
    """
    far = slant.height + slant.rise
    heights = minimum(maximum(work.edges, min(slant.height, far)), max(slant.height, far))
    inner = ~((heights == slant.height) | (heights == far)) & ~spare_lanes(0, 2 * singles)
    by_halves(path.heights)[halves] = where(inner, heights, slant.height + 0.5 * slant.rise)
    if not find_places(path, slant, work.sets, (halves + any_lane(inner) + 1) // 2):
        work.density = math.nan
    end = slant.x + slant.reach
    # An edge within rounding of a level point may be found on its other side.
    places = minimum(maximum(by_halves(path.x)[halves], min(slant.x, end)), max(slant.x, end))
    places = where(inner, places, where(heights == far, end, slant.x))
    stop = (halves + 1) // 2
    for item in range(work.sets, stop):
        work.of_density[item] *= path.spacing[item]
        work.of_slope[item] *= path.spacing[item]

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
                density = exp(log_density + slope * height_at(path, x)) * abs(span)
                density = where(first_half() | second, density * pair_weights(), 0.0)
                path.x[work.sets] = x
                work.of_density[work.sets], work.of_slope[work.sets] = density, slope * density
                work.sets += 1
                if work.sets == SERIES_LENGTH:
                    _gather(path, work)
            second = not second
    if work.sets > _HELD_SETS:
        _gather(path, work)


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
def _add_slant(
    air: Air, bands: Floats, path: Path, work: _Work, slant: Slant, tolerance: float
) -> float:
    """Cover it with the widest bands that are far enough from a level point for the tolerance.

    Returns the `_curvature` where it is lowest or where it is flattest, whichever is greater.
    """
    far = slant.height + slant.rise
    first, last = layer_of(air, min(slant.height, far)), layer_of(air, max(slant.height, far))
    level = slant.height - math.copysign(slant.lean**2 / (4.0 * slant.bend + 1e-300), slant.rise)
    width = min(fitted.BAND_WIDTH + fitted.BAND_GROWTH * math.sqrt(tolerance), 8.0)
    # The ln of a column that can be left out, since the path only steepens as it nears it
    negligible = -math.inf
    if slant.rise > 0.0 and first < last:
        share = fitted.THIN_AIR_SHARE * min(tolerance, 1.0)
        negligible = air.log_columns[first + 1] + log(lanes(share))[0]
    layer = first
    halves, singles = 2 * work.sets, 0
    while layer <= last:
        low = air.bases[layer]
        gap = low - level if slant.rise > 0.0 else (level - low) / (1.0 + width)
        top = low + min(width * gap, _WIDEST_BAND * abs(slant.rise))
        most = last - layer if layer > first else 0
        length = _longest_band(air, bands, layer, most, top)
        if length:
            # Each band fills two halves, so that a spare one has places to find, and no weight.
            density, slope = band_weights(bands, band_number(layer, length), False)
            points = pair_points(lanes(low), lanes(air.bases[np.uintp(layer + length)]))
            by_halves(path.heights)[halves] = points
            by_halves(work.of_density)[halves] = density
            by_halves(work.of_slope)[halves] = slope
            halves += 1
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
        if layer > last or 2 * singles == POINTS or halves == 2 * SERIES_LENGTH - 2:
            _add_pieces(air, path, work, slant, halves, singles)
            halves, singles = 2 * work.sets, 0
    curvature = _curvature(air, first, level)
    return max(curvature, _curvature(air, last, level)) if slant.rise < 0.0 else curvature


@kernel
def project(air: Air, bands: Floats, altitude: Lanes, tolerance: float, out: Projection) -> float:
    """Fill in `out` for a path at these altitudes. It is NaN if the path is too winding.

    Returns about |d²ρ/dh²|/ρ as the arc feels it, which says how far the path may then move.
    """
    path, work = new(Path), new(_Work)
    fit_path(path, altitude)
    work.density = work.slope = 0.0
    work.sets = 0

    x = 2.0 * nodes() - 1.0
    heights, rates = altitude, rate_at(path, x)
    climbs = rates > 0.0
    turns = turns_back(air, heights, rates)
    start = -1.0
    curvature = 0.0
    for node in range(1 if turns else WIDTH, WIDTH + 1):
        if node == WIDTH or climbs[node] != climbs[node - 1]:
            end = 1.0 if node == WIDTH else level_point(path, x[node - 1], x[node])
            if end > start:
                if turns:
                    part = start + (end - start) * nodes()
                    heights, rates = height_at(path, part), rate_at(path, part)
                slant = slant_between(start, end, heights, rates, tolerance)
                curvature = max(curvature, _add_slant(air, bands, path, work, slant, tolerance))
                start = end

    if work.sets:
        _gather(path, work)
    out.altitude = altitude
    out.density = work.density
    out.slope = work.slope
    return curvature
