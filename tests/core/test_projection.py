"""A table's density, projected on an arc's nodes, against a fine sum along the path."""

import numpy as np
import pytest
from numba import njit

from hypdrag_poliastro.core import simd
from hypdrag_poliastro.core.complete.bands import empty_bands, weigh_bands
from hypdrag_poliastro.core.complete.projection import Projection, project
from hypdrag_poliastro.core.complete.quadrature import NODES, WEIGHTS
from hypdrag_poliastro.core.forces.air import layered_air

X = 2 * NODES - 1
POWERS = np.arange(4)[:, None]


@njit
def projected(air, bands, altitudes, tolerance, out):
    seen = simd.new(Projection)
    project(air, bands, simd.load(altitudes, 0), tolerance, seen)
    simd.store(out, 0, seen.density)


def ragged_air(spacing, rng):
    km = np.cumsum(spacing * rng.uniform(0.5, 1.5, int(300 / spacing)))
    logs = -km / 8 + 0.03 * spacing * rng.standard_normal(len(km))
    air = layered_air(km[:-1], logs[:-1], np.append(np.diff(logs[:-1]) / np.diff(km[:-1]), -1 / 8))
    bands = empty_bands(air)
    weigh_bands(air, np.array([0, len(air.bases)]), bands)
    return air, bands


def error_along(path, air, bands, tolerance):
    """In the first few moments of the density, over the whole of it."""
    density = np.empty(simd.WIDTH)
    projected(air, bands, path(X), tolerance, density)
    x = np.linspace(-1, 1, 200_001)
    x = (x[1:] + x[:-1]) / 2
    fine = np.exp(np.interp(path(x), air.bases, air.log_densities))
    true = (fine * x**POWERS).mean(axis=1)
    return abs(X**POWERS @ (WEIGHTS * density) - true).max() / true[0]


@pytest.mark.parametrize("tolerance", [1e-7, 1e-4])
@pytest.mark.parametrize("spacing", [0.3, 5.0])
@pytest.mark.parametrize("rise", [50.0, -20.0])
def test_wherever_the_path_turns_among_the_nodes_and_the_rows(rise, spacing, tolerance):
    rng = np.random.default_rng(1)
    air, bands = ragged_air(spacing, rng)
    for trial in range(60):
        # Short of the turn, or past it by anything up to half the arc, at either end.
        turn = rng.choice([-1, 1]) * (1 + rng.choice([-1, -1, 1]) * 10 ** rng.uniform(-3, 0))
        level = rng.uniform(70, 100)
        if trial % 2:  # the turn just crosses a row, or just fails to
            row = air.bases[np.searchsorted(air.bases, level)]
            level = row + rng.choice([-1, 1]) * 10 ** rng.uniform(-4, 0)

        def path(x, turn=turn, level=level):
            return level + rise * ((x - turn) / 2) ** 2 * (1 + 0.03 * x)

        assert error_along(path, air, bands, tolerance) < tolerance, (turn, level)


def test_a_path_that_is_nothing_like_a_parabola_is_refused_or_right():
    air, bands = ragged_air(2.0, np.random.default_rng(2))
    shapes = [lambda x: x**3 + 0.01 * x, lambda x: np.sin(4 * x), lambda x: (x / 2 + 0.5) ** 8]
    errors = [error_along(lambda x, f=f: 90 + 30 * f(x), air, bands, 1e-7) for f in shapes]
    assert np.isnan(errors).any()
    assert not (np.array(errors) > 1e-6).any()
