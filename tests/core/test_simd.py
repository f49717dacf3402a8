"""The vector maths against numpy and scipy, and that it really is vector code."""

from __future__ import annotations

import re

import numpy as np
import pytest
from llvmlite import ir
from numba import njit
from scipy import special

from hypdrag_poliastro.core import simd
from hypdrag_poliastro.core.forces.air import layer_at, layer_of, layered_air
from hypdrag_poliastro.core.rows import row_numbers, write_floats
from hypdrag_poliastro.core.simd import Series, products

EPS = np.finfo(float).eps


@njit
def evaluate(x, y, out):
    for first in range(0, len(x), simd.WIDTH):
        rows = row_numbers(first, len(x))
        a, b = simd.take(x, rows), simd.take(y, rows)
        sin, cos = simd.sincos(a)
        values = simd.exp(a), simd.log(abs(a)), simd.log1p(abs(a)), sin, cos, simd.arctan2(a, b)
        for row, value in enumerate((*values, simd.erf(a), simd.rough_exp(a))):
            write_floats(out[row], first, value)


def functions_of(x, y):
    out = np.empty((8, len(x)))
    evaluate(x, y, out)
    names = "exp", "log", "log1p", "sin", "cos", "arctan2", "erf", "rough_exp"
    return dict(zip(names, out, strict=True))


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
        ("rough_exp", lambda x, y: np.exp(x), 1e-4, 0),
    ],
)
def test_functions_are_as_good_as_they_say(name, true, rtol, atol):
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


@pytest.fixture(params=[4, 8])
def each_register_width(request, monkeypatch):
    """Any processor runs the code that is laid out for another. Compile after this."""
    monkeypatch.setattr(products, "_PIECE", ir.VectorType(ir.DoubleType(), request.param))
    monkeypatch.setattr(products, "_PIECES", simd.WIDTH // request.param)


class Sets(simd.Record):
    x: Series
    weights: Series


def whole_numbers(largest, rows):
    """Whose sums of products are exact in any order."""
    rng = np.random.default_rng(largest)
    return rng.integers(-largest, largest + 1, (rows, simd.WIDTH)).astype(float)


@pytest.mark.usefixtures("each_register_width")
def test_products_with_a_matrix_are_numpys():
    @njit
    def multiply(x, matrix, out):
        one = simd.times_matrix(simd.load(x, 0), matrix)
        three = simd.vec(simd.load(x, 1), simd.load(x, 2), simd.load(x, 3))
        three = simd.times_matrix(three, matrix)
        for row, found in enumerate((one, three.x, three.y, three.z)):
            simd.store(out, row, found)

    x, out = whole_numbers(99, 4), np.empty((4, simd.WIDTH))
    for rows in 2, 8, simd.WIDTH:
        matrix = whole_numbers(999, rows)
        multiply(x, matrix, out)
        assert out.tolist() == (x[:, :rows] @ matrix).tolist()


@pytest.mark.usefixtures("each_register_width")
def test_moments_and_power_series_are_numpys():
    @njit
    def add_up(x, weights, count, out):
        sets = simd.new(Sets)
        for item in range(len(x)):
            sets.x[item], sets.weights[item] = simd.load(x, item), simd.load(weights, item)
        simd.store(out, 0, simd.moments(sets.x, sets.weights, count, False))
        simd.store(out, 1, simd.moments(sets.x, sets.weights, count, True))
        simd.store(out, 2, simd.power_series(sets.x[0], sets.weights, 1))

    x, weights, out = whole_numbers(3, 5), whole_numbers(99, 5), np.empty((3, simd.WIDTH))
    for count in 0, 1, 4:
        add_up(x, weights, count, out)
        true = [(weights[:count] * x[:count] ** n).sum() for n in range(16)]
        assert out[:2].tolist() == [2 * true[:8], 2 * true[8:]]
        assert out[2].tolist() == np.polyval(weights[1, ::-1], x[0]).tolist()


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
