"""The density of the air, as exponential layers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit import Floats, inlined, kernel
from ..simd import WIDTH, Lanes, count_lanes, lanes, load_from, take, where

_FEW_ROWS = 80  # which are quicker tried in turn than bisected


class Air(NamedTuple):
    """Exponential layers. The first goes on downward, and the last upward."""

    bases: Floats
    log_densities: Floats  # ln(kg/m³) at each base
    slopes: Floats  # of ln ρ, per km
    log_columns: Floats  # ln ∫ρ dh, from each base upward
    column_slopes: Floats


def layered_air(bases: Floats, log_densities: Floats, slopes: Floats) -> Air:
    """The layers, with the column of air above each."""
    # Slices are quicker than np.diff and np.append, which tells on a dispersion's many profiles.
    depths = bases[1:] - bases[:-1]
    change = slopes[:-1] * depths
    size = np.maximum(abs(change), 1e-12)
    within, column_slopes = np.array(log_densities, float), np.array(slopes, float)
    within[:-1] += np.maximum(change, 0) + np.log(-depths * np.expm1(-size) / size)
    within[-1] -= np.log(-slopes[-1])
    columns = np.logaddexp.accumulate(within[::-1])[::-1]
    column_slopes[:-1] = np.minimum((columns[1:] - columns[:-1]) / depths, -1e-12)
    return Air(*map(np.array, (bases, log_densities, slopes, columns, column_slopes)))


@kernel
def _last_not_above(values: Floats, sign: float, key: Lanes) -> Lanes:
    """The last index with sign·values[index] ≤ sign·key, or 0."""
    index = lanes(0.0)
    count = len(values)
    if count <= _FEW_ROWS:
        key = sign * key
        for row in range(1, count):
            index = where(sign * values[row] <= key, row, index)
        return index
    while count > 1:
        middle = index + count // 2
        index = where(sign * take(values, middle) <= sign * key, middle, index)
        count -= count // 2
    return index


@inlined
def layer_at(air: Air, altitude: Lanes) -> Lanes:
    return _last_not_above(air.bases, 1.0, altitude)


@kernel
def air_at(air: Air, altitude: Lanes) -> tuple[Lanes, Lanes]:
    """ln ρ and its slope."""
    layer = layer_at(air, altitude)
    slope = take(air.slopes, layer)
    return take(air.log_densities, layer) + slope * (altitude - take(air.bases, layer)), slope


@kernel
def log_column_above(air: Air, altitude: Lanes) -> Lanes:
    layer = layer_at(air, altitude)
    rise = altitude - take(air.bases, layer)
    return take(air.log_columns, layer) + take(air.column_slopes, layer) * rise


@kernel
def altitude_under(air: Air, log_column: Lanes) -> Lanes:
    """The inverse of `log_column_above`."""
    layer = _last_not_above(air.log_columns, -1.0, log_column)
    rise = (log_column - take(air.log_columns, layer)) / take(air.column_slopes, layer)
    return take(air.bases, layer) + rise


@inlined
def profile_of(airs: Air, first: int, stop: int) -> Air:
    """One profile of several that lie end to end."""
    return Air(
        airs.bases[first:stop],
        airs.log_densities[first:stop],
        airs.slopes[first:stop],
        airs.log_columns[first:stop],
        airs.column_slopes[first:stop],
    )


@kernel
def layer_of(air: Air, altitude: float) -> int:
    """`layer_at`, for one altitude."""
    index = 0
    count = len(air.bases)
    at_once = WIDTH if count >= WIDTH else 1
    while count > at_once:
        middle = index + count // 2
        index = middle if air.bases[np.uintp(middle)] <= altitude else index
        count -= count // 2
    if at_once == 1:
        return index
    index = min(index, len(air.bases) - WIDTH)
    return max(index + count_lanes(load_from(air.bases, index) <= altitude) - 1, 0)
