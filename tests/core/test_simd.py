"""The vector maths against numpy and scipy, and that it really is vector code."""

import re

import numpy as np
import pytest
from numba import njit
from scipy import special

from hypdrag_poliastro.core import simd
from hypdrag_poliastro.core.forces.air import layer_at, layer_of, layered_air
from hypdrag_poliastro.core.rows import row_numbers, write_floats

EPS = np.finfo(float).eps


@njit
def evaluate(x, y, out):
    for first in range(0, len(x), simd.WIDTH):
        rows = row_numbers(first, len(x))
        a, b = simd.take(x, rows), simd.take(y, rows)
        sin, cos = simd.sincos(a)
        values = simd.exp(a), simd.log(abs(a)), simd.log1p(abs(a)), sin, cos, simd.arctan2(a, b)
        for row, value in enumerate((*values, simd.erf(a))):
            write_floats(out[row], first, value)


def functions_of(x, y):
    out = np.empty((7, len(x)))
    evaluate(x, y, out)
    return dict(zip(["exp", "log", "log1p", "sin", "cos", "arctan2", "erf"], out, strict=True))


@pytest.mark.parametrize(
    ("name", "true", "rtol", "atol"),
    [
        ("exp", lambda x, y: np.exp(x), 4 * EPS, 0),
        ("log", lambda x, y: np.log(abs(x)), 4 * EPS, 0),
        ("log1p", lambda x, y: np.log1p(abs(x)), 4 * EPS, 0),
        ("sin", lambda x, y: np.sin(x), 4 * EPS, 0),
        ("cos", lambda x, y: np.cos(x), 0, 4 * EPS),
        ("arctan2", np.arctan2, 4 * EPS, 0),
        ("erf", lambda x, y: special.erf(x), 0, 1e-14),
    ],
)
def test_functions_are_good_to_rounding(name, true, rtol, atol):
    rng = np.random.default_rng(0)
    x, y = rng.choice([-1, 1], (2, 50_001)) * 10 ** rng.uniform(-8, 2.8, (2, 50_001))
    np.testing.assert_allclose(functions_of(x, y)[name], true(x, y), rtol=rtol, atol=atol)


def test_nan_goes_through_and_spares_its_neighbours():
    for values in functions_of(np.array([1.0, np.nan, 1.0]), np.ones(3)).values():
        assert np.isnan(values).tolist() == [False, True, False]


def test_the_generated_code_is_vector_code_with_no_fast_math():
    functions_of(np.ones(1), np.ones(1))
    code = evaluate.inspect_llvm(evaluate.signatures[0])
    assert len(re.findall(rf"fmul contract <{simd.WIDTH} x double>", code)) > 50
    assert not re.search(r"\b(nnan|ninf|fast) (<|double)|@(llvm\.)?(exp|log|sin|cos|atan2)\b", code)


@njit
def sum_eight(x, out):
    low = simd.load(x, 0), simd.load(x, 1), simd.load(x, 2), simd.load(x, 3)
    high = simd.load(x, 4), simd.load(x, 5), simd.load(x, 6), simd.load(x, 7)
    simd.store(out, 0, simd.totals(low + high))


def test_totals_come_in_order_in_both_halves():
    x = np.random.default_rng(0).integers(-999, 999, (8, simd.WIDTH)).astype(float)
    out = np.empty(simd.WIDTH)
    sum_eight(x, out)
    assert out.tolist() == 2 * x.sum(axis=1).tolist()


@njit
def find_layers(air, altitudes, out):
    for row in range(len(altitudes)):
        out[0, row] = layer_of(air, altitudes[row])
        out[1, row] = layer_at(air, simd.lanes(altitudes[row]))[0]


@pytest.mark.parametrize("count", [1, 2, 15, 16, 17, 31, 32, 33, 80, 81, 1000])
def test_an_altitude_finds_its_layer_in_a_table_of_any_length(count):
    bases = np.cumsum(np.random.default_rng(count).uniform(0.1, 5, count))
    air = layered_air(bases, -bases / 8, np.full(count, -1 / 8))
    altitudes = np.concatenate([bases, np.nextafter(bases, 0), [-np.inf, 1e9, np.inf]])
    out = np.empty((2, len(altitudes)))
    find_layers(air, altitudes, out)
    true = np.maximum(np.searchsorted(bases, altitudes, "right") - 1, 0)
    assert out.tolist() == [true.tolist()] * 2
