"""Gauss–Lobatto quadrature and interpolation on [0, 1], with one node in each lane."""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import legendre, polynomial

from ..jit import inlined
from ..simd import WIDTH, Lanes, Vec, dot, load, times_matrix, total, where
from ..tables import inverted

LAST = WIDTH - 1


def _tables() -> tuple[np.ndarray, ...]:
    slope = legendre.Legendre.basis(LAST).deriv()
    inner = slope.roots().real
    inner -= slope(inner) / slope.deriv()(inner)
    x = np.concatenate([[-1], inner, [1]])
    to_legendre = inverted(legendre.legvander(x, LAST))
    running = legendre.legval(x, legendre.legint(to_legendre, lbnd=-1, scl=0.5))
    running[:, 0] = 0
    barycentric = 1 / legendre.Legendre.basis(LAST)(x)
    rates = legendre.legval(x, legendre.legder(to_legendre, scl=2))
    tables = [(x + 1) / 2, running[:, -1], barycentric], running, rates, to_legendre[:-7:-1]
    return tuple(np.array(table, order="C") for table in tables)


_RULE, _RUNNING, _RATES, _HIGHEST = _tables()
NODES, WEIGHTS = _RULE[:2]
TO_POWERS = inverted(polynomial.polyvander(2 * NODES - 1, LAST)).T.copy()  # [node, power]


@inlined
def nodes() -> Lanes:
    return load(_RULE, 0)


@inlined
def weights() -> Lanes:
    return load(_RULE, 1)


@inlined
def running_integral(f: Lanes) -> Lanes:
    """∫f from 0 to each node."""
    return times_matrix(f, _RUNNING)


@inlined
def running_vector_integral(f: Vec) -> Vec:
    return times_matrix(f, _RUNNING)


@inlined
def derivative(f: Lanes) -> Lanes:
    return times_matrix(f - f[0], _RATES)


@inlined
def in_powers(f: Lanes) -> Lanes:
    """The coefficients of the polynomial through f, in an x that runs from −1 to 1."""
    middle = f[WIDTH // 2]
    return where(nodes() == 0.0, middle, 0.0) + times_matrix(f - middle, TO_POWERS)


@inlined
def mean_size(f: Vec) -> float:
    """The root mean square."""
    return math.sqrt(total(weights() * dot(f, f)))


@inlined
def unresolved(f: Vec) -> float:
    """The size of f's two highest Legendre coefficients."""
    a, b = total(f * load(_HIGHEST, 0)), total(f * load(_HIGHEST, 1))
    return math.sqrt((dot(a, a) + dot(b, b))[0])


@inlined
def raggedness(f: Lanes) -> float:
    """As `unresolved`, for an f with noise, whose two highest coefficients may be small by luck."""
    square = 0.0
    for below, share in enumerate((1.0, 1.0, 0.12, 0.12, 0.015, 0.015)):
        square += share * total(f * load(_HIGHEST, below)) ** 2
    return math.sqrt(square)


@inlined
def basis_at(x: float) -> Lanes:
    """Lagrange's polynomials at x, so that `total(basis_at(x) * f)` interpolates f."""
    gap = x - nodes()
    terms = load(_RULE, 2) / where(gap == 0.0, 1e-100, gap)
    return terms * (1.0 / total(terms))
