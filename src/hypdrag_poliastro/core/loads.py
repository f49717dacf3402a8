"""What flights meet along their traces: peaks and totals of loads, and the first periapsis.

A load is ρᵃ·Vᵇ in SI units, for the density ρ and the airspeed V. The path is smooth along an arc,
and ρ is not, so each arc is resampled in blocks that are short beside the table's rows.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .complete.events import root_between
from .complete.quadrature import LAST, NODES, basis_at, derivative, in_powers, nodes, weights
from .complete.trace import Trace
from .forces.aerodynamics import air_velocity
from .forces.air import Air, layer_at, layer_of, profile_of
from .forces.field import Body
from .forces.shape import geodetic
from .jit import Floats, Integers, entry_point, inlined, kernel
from .rows import from_body, row_numbers
from .simd import (
    WIDTH,
    Lanes,
    Record,
    Series,
    Vec,
    any_lane,
    dot,
    exp,
    lane_of,
    lanes,
    load,
    log,
    maximum,
    new,
    power_series,
    store,
    take,
    total,
    vec,
    where,
)

_WIDEST_GAP = float(np.diff(NODES).max())
_ZOOMS_AT_A_ROW = 4  # more at most, where a peak is a corner
_SMALL_DROP = 4e-4  # from such a peak to the next sample, for each zoom that was asked for
_USUAL_CORNER = 0.1  # in ln ρ over a row
_ROWS_A_BLOCK = 4.0
_BLOCKS_A_KINK = 1.0  # for each scale height, where the slope of ln ρ changes by its own size
_SLOWING_A_BLOCK = 0.15  # in ln V
_MOST_SLOWING = 3.0  # that counts, as a craft may start from rest
_SCALE_HEIGHTS_A_BLOCK = 20.0
_MOST_BLOCKS = 1000.0
_NEAR_PEAK = 0.05  # in ln of a load, or km of depth: an arc whose nodes come so near may hold it
_FAR_BELOW_PEAK = -40.0

# What a glance keeps of an arc: values at its nodes, their best scores, and `_layers_reached`.
# The airspeed's square is smooth even from rest.
GLANCE_ROWS = 7
_ALTITUDE, _AIRSPEED2, _TIME_RATE, _LOG_DENSITY, _LOG_AIRSPEED, _SCORES, _LAYERS = range(7)


class Findings(NamedTuple):
    """A row for each flight's label. A peak is the logarithm of the load's."""

    totals: Floats  # (N, loads), from 0
    peaks: Floats  # (N, loads + 1), from −∞; the last is the depth, or minus the altitude
    periapsis: Floats  # (N, 7): its time, from NaN, and r and v
    has_sunk: Floats  # (N,), from 0


class _Leg(Record):
    powers: Series  # `in_powers` of a glance's first three rows


class _Samples(Record):
    place: Lanes
    altitude: Lanes
    layer: Lanes
    log_density: Lanes
    log_airspeed: Lanes
    time_rate: Lanes


class _Best(NamedTuple):
    """The lanes are the loads, and then the depth."""

    score: Lanes
    place: Lanes


@inlined
def _vectors(leg: Floats, first: int) -> Vec:
    return vec(load(leg, first), load(leg, first + 1), load(leg, first + 2))


@kernel
def _fill(air: Air, altitude: Lanes, airspeed2: Lanes, out: _Samples) -> None:
    layer = layer_at(air, altitude)
    rise = altitude - take(air.bases, layer)
    out.altitude = altitude
    out.layer = layer
    out.log_density = take(air.log_densities, layer) + take(air.slopes, layer) * rise
    out.log_airspeed = 0.5 * log(maximum(airspeed2, 1e-300))


@kernel
def _sample(air: Air, leg: _Leg, place: Lanes, out: _Samples) -> None:
    x = 2.0 * place - 1.0
    out.place = place
    out.time_rate = power_series(x, leg.powers, _TIME_RATE)
    _fill(air, power_series(x, leg.powers, _ALTITUDE), power_series(x, leg.powers, _AIRSPEED2), out)


@inlined
def _better(
    powers: Floats, best: _Best, place: float, altitude: float, density: float, speed: float
) -> _Best:
    """With one more point, which has these logarithms of its density and airspeed."""
    score = load(powers, 0) * density + load(powers, 1) * speed - load(powers, 2) * altitude
    return _Best(maximum(best.score, score), where(score > best.score, place, best.place))


@inlined
def _with_samples(powers: Floats, best: _Best, samples: _Samples, share: float) -> _Best:
    for lane in range(WIDTH):
        at = lane_of(samples, lane)
        if at.place <= share:
            best = _better(powers, best, at.place, at.altitude, at.log_density, at.log_airspeed)
    return best


@inlined
def _with_rows(air: Air, powers: Floats, best: _Best, samples: _Samples) -> _Best:
    """A peak is often on a row, between two samples. These scores are only near the truth."""
    for lane in range(LAST):
        one, other = lane_of(samples, lane), lane_of(samples, lane + 1)
        if one.layer == other.layer:
            continue
        for row in range(int(min(one.layer, other.layer)), int(max(one.layer, other.layer))):
            base = air.bases[row + 1]
            share = (base - one.altitude) / (other.altitude - one.altitude)
            place = one.place + share * (other.place - one.place)
            speed = one.log_airspeed + share * (other.log_airspeed - one.log_airspeed)
            best = _better(powers, best, place, base, air.log_densities[row + 1], speed)
    return best


@inlined
def _scores(powers: Floats, lane: int, samples: _Samples) -> Lanes:
    of_load = powers[0, lane] * samples.log_density + powers[1, lane] * samples.log_airspeed
    return of_load - powers[2, lane] * samples.altitude


@inlined
def _top(scores: Lanes, samples: _Samples) -> tuple[float, float, float]:
    """Of evenly spaced samples: the greatest score, its place, and how far it may fall short.

    Where it is smooth, the score is the top of a parabola, which counts as exact.
    """
    best = 0
    greatest = -math.inf
    for lane in range(WIDTH):
        if scores[lane] > greatest:
            best = lane
            greatest = scores[lane]
    middle = min(max(best, 1), LAST - 1)
    smooth = lane_of(samples, middle - 1).layer == lane_of(samples, middle + 1).layer
    slope = 0.5 * (scores[middle + 1] - scores[middle - 1])
    bend = 2.0 * scores[middle] - scores[middle - 1] - scores[middle + 1]
    if smooth and abs(slope) < bend:
        greatest = scores[middle] + 0.5 * slope * slope / bend
    drop = greatest - min(scores[middle - 1], scores[middle + 1])
    return greatest, lane_of(samples, best).place, 0.0 if smooth else drop


@inlined
def _note_periapsis(axes: Floats, trace: Trace, index: int, found: Findings, row: int) -> None:
    leg, share = trace.legs[index], trace.shares[index]
    outward = dot(_vectors(leg, 1), _vectors(leg, 4))
    place = 0.0 if found.has_sunk[row] and outward[0] >= 0.0 else math.inf
    if any_lane(outward >= 0.0):
        for node in range(1, WIDTH):
            if place == math.inf and outward[node - 1] < 0.0 <= outward[node]:
                place = root_between(outward, derivative(outward), nodes()[node - 1], nodes()[node])
    if any_lane((outward < 0.0) & (nodes() <= share)):
        found.has_sunk[row] = 1.0
    if place <= share:
        basis = basis_at(place)
        found.periapsis[row, 0] = trace.starts[index] + total(basis * load(leg, 0))
        for first in range(1, 7, 3):
            x = from_body(axes, total(basis * _vectors(leg, first)))
            for axis, part in enumerate((x.x, x.y, x.z)):
                found.periapsis[row, first + axis] = part[0]


@inlined
def _layers_reached(air: Air, altitudes: Floats) -> tuple[int, int, float]:
    """The first and the stop of those that an arc may reach, and its range of altitude."""
    low = high = altitudes[0]
    for node in range(WIDTH):
        low, high = min(low, altitudes[node]), max(high, altitudes[node])
    margin = 0.02 * (high - low)  # for a turn between two nodes
    first, stop = layer_of(air, low - margin), layer_of(air, high + margin) + 1
    return first, stop, high - low


@inlined
def _glance(body: Body, air: Air, powers: Floats, leg: Floats, share: float, out: Floats) -> None:
    """Fill in the rows of `out` from an arc's own nodes."""
    r = _vectors(leg, 1)
    through_air = air_velocity(body.spin, r, _vectors(leg, 4))
    store(out, _ALTITUDE, geodetic(body, r)[0])
    store(out, _AIRSPEED2, 1e6 * dot(through_air, through_air))
    store(out, _TIME_RATE, derivative(load(leg, 0)))
    first, stop, rise = _layers_reached(air, out[_ALTITUDE])
    out[_LAYERS, 0], out[_LAYERS, 1] = first, stop
    out[_LAYERS, 2] = rise

    samples = new(_Samples)
    samples.place = nodes()
    _fill(profile_of(air, first, stop), load(out, _ALTITUDE), load(out, _AIRSPEED2), samples)
    store(out, _LOG_DENSITY, samples.log_density)
    store(out, _LOG_AIRSPEED, samples.log_airspeed)
    nothing = _Best(lanes(-math.inf), lanes(0.0))
    store(out, _SCORES, _with_samples(powers, nothing, samples, share).score)


@inlined
def _blocks_for(air: Air, glance: Floats) -> float:
    """That an arc needs if it holds the peak.

    A kink in ln ρ costs a total its size times the square of the samples' spacing. So each row
    needs a few samples, and the sharpest kink limits their spacing. Two crests of a load can be
    told apart only if the airspeed changes little between samples.
    """
    rows = sharpest = 0.0
    for row in range(1, len(air.bases)):
        kink = abs(air.slopes[row] - air.slopes[row - 1])
        corner = kink * (air.bases[row] - air.bases[row - 1])
        rows += 0.5 if corner < 0.25 * _USUAL_CORNER else math.sqrt(corner / _USUAL_CORNER)
        sharpest = max(sharpest, kink)
    rise, trend = glance[_LAYERS, 2], -air.column_slopes[0]
    for_kinks = max(rows / _ROWS_A_BLOCK, _BLOCKS_A_KINK * rise * math.sqrt(trend * sharpest))
    slowing = min(abs(glance[_LOG_AIRSPEED, 0] - glance[_LOG_AIRSPEED, LAST]), _MOST_SLOWING)
    return for_kinks + rise * trend / _SCALE_HEIGHTS_A_BLOCK + slowing / _SLOWING_A_BLOCK


@kernel
def _add_totals(powers: Floats, samples: _Samples, width: float, totals: Floats) -> None:
    duration = width * weights() * samples.time_rate
    for lane in range(len(totals)):
        totals[lane] += total(duration * exp(_scores(powers, lane, samples)))


@inlined
def _zoom(air: Air, leg: _Leg, place: float, reach: float, share: float, out: _Samples) -> float:
    """Sample evenly within `reach` of a place, and return the samples' spacing."""
    first, last = max(place - reach, 0.0), min(place + reach, share)
    spacing = (last - first) * (1 / LAST)
    _sample(air, leg, first + spacing * row_numbers(0, WIDTH), out)
    return spacing


@inlined
def _look_closely(
    air: Air,
    powers: Floats,
    zooms: int,
    glance: Floats,
    share: float,
    blocks: int,
    totals: Floats,
    peaks: Floats,
) -> None:
    """Resample an arc in blocks, and zoom in on each peak that it may hold."""
    leg = new(_Leg)
    for row in range(_TIME_RATE + 1):
        leg.powers[row] = in_powers(load(glance, row))
    samples, closer = new(_Samples), new(_Samples)
    width = share / blocks
    best = _Best(lanes(-math.inf), lanes(0.0))
    for block in range(blocks):
        _sample(air, leg, width * (block + nodes()), samples)
        best = _with_rows(air, powers, _with_samples(powers, best, samples, 1.0 + share), samples)
        _add_totals(powers, samples, width, totals)

    centre = spacing = math.nan
    for lane in range(len(totals) + 1):
        if max(best.score[lane], glance[_SCORES, lane]) > peaks[lane] - _NEAR_PEAK:
            if best.place[lane] != centre:  # loads often peak together
                centre = best.place[lane]
                spacing = _zoom(air, leg, centre, _WIDEST_GAP * width, share, samples)
            score, place, drop = _top(_scores(powers, lane, samples), samples)
            reach = spacing
            for zoom in range(1, zooms + _ZOOMS_AT_A_ROW):
                if zoom >= zooms and drop < _SMALL_DROP**zooms:
                    break
                reach = _zoom(air, leg, place, reach, share, closer)
                score, place, drop = _top(_scores(powers, lane, closer), closer)
            peaks[lane] = max(peaks[lane], score)


@inlined
def _add_arc(
    air: Air, powers: Floats, zooms: int, glance: Floats, share: float, found: Findings, row: int
) -> None:
    """The nearer its loads come to the flight's peaks, the closer it is looked at."""
    totals, peaks = found.totals[row], found.peaks[row]
    nearest = _FAR_BELOW_PEAK
    for lane in range(len(totals)):
        nearest = max(nearest, glance[_SCORES, lane] - peaks[lane])
    air = profile_of(air, int(glance[_LAYERS, 0]), int(glance[_LAYERS, 1]))
    detail = _blocks_for(air, glance)
    blocks = 1 + int(min(share * exp(lanes(0.5 * nearest))[0] * detail, _MOST_BLOCKS))
    depth = len(totals)
    if blocks > 1 or share < 1.0 or max(nearest, glance[_SCORES, depth] - peaks[depth]) > -1.0:
        _look_closely(air, powers, zooms, glance, share, blocks, totals, peaks)
        return
    samples = new(_Samples)
    samples.altitude = load(glance, _ALTITUDE)
    samples.log_density = load(glance, _LOG_DENSITY)
    samples.log_airspeed = load(glance, _LOG_AIRSPEED)
    samples.time_rate = load(glance, _TIME_RATE)
    _add_totals(powers, samples, 1.0, totals)


@entry_point
def survey(
    body: Body,
    axes: Floats,
    airs: Air,
    firsts: Integers,
    profiles: Integers,
    powers: Floats,
    zooms: int,
    trace: Trace,
    glances: Floats,
    found: Findings,
) -> None:
    """Add the arcs of whole flights to what has been `found`. Coasts are left out.

    The rows of `powers` are each lane's a, b and weight of the depth. Each zoom looks closer at
    a peak. `glances` is room for GLANCE_ROWS rows an arc.
    """
    count = trace.recorded[0]
    # The first round finds the peaks roughly, so that the second knows which arcs matter.
    for turn in range(2 * count):
        index = turn if turn < count else turn - count
        row = int(trace.labels[index])
        share = trace.shares[index]
        if share == 0.0:
            continue
        air = profile_of(airs, firsts[profiles[row]], firsts[profiles[row] + 1])
        glance = glances[index]
        if turn >= count:
            _add_arc(air, powers, zooms, glance, share, found, row)
            continue
        _glance(body, air, powers, trace.legs[index], share, glance)
        for lane in range(found.totals.shape[1] + 1):
            found.peaks[row, lane] = max(found.peaks[row, lane], glance[_SCORES, lane])
        if math.isnan(found.periapsis[row, 0]):
            _note_periapsis(axes, trace, index, found, row)
