"""The body, and its field of two fixed centres."""

from __future__ import annotations

from typing import NamedTuple

from ..jit import inlined
from ..simd import Lanes, Vec, dot, sqrt, vec


class Body(NamedTuple):
    mu: float
    c: float  # the two centres lie at z = c·(σ ± i)
    sigma: float
    radius: float
    flattening: float
    spin: float


@inlined
def _squares(body: Body, r: Vec) -> tuple[Lanes, Lanes, Lanes]:
    """ξη, ξ² and J"""
    z = r.z - body.c * body.sigma
    difference = r.x * r.x + r.y * r.y + z * z - body.c * body.c  # ξ² − c²η²
    j = sqrt(difference * difference + 4.0 * body.c * body.c * z * z)
    return z, 0.5 * (j + difference), j


@inlined
def spheroidal(body: Body, r: Vec) -> tuple[Lanes, Lanes, Lanes]:
    """ξ, η and J = ξ² + c²η², where x² + y² = (ξ² + c²)(1 − η²) and z = cσ + ξη."""
    z, xi2, j = _squares(body, r)
    xi = sqrt(xi2)
    return xi, z / xi, j


@inlined
def twice_energy(body: Body, r: Vec, v: Vec) -> Lanes:
    """2α₁ = v² − 2U"""
    xi, eta, j = spheroidal(body, r)
    return dot(v, v) - 2.0 * body.mu * (xi - body.c * body.sigma * eta) / j


@inlined
def gravity(body: Body, r: Vec) -> Vec:
    """The gradient of U = Re[μ(1 + iσ)/(ξ − icη)]."""
    z, xi2, j = _squares(body, r)
    # ξ·(ξ + icη)³, which needs no division, as ξη = z and c²η² = J − ξ²
    cube_re = xi2 * (4.0 * xi2 - 3.0 * j)
    cube_im = body.c * z * (4.0 * xi2 - j)
    scale = -body.mu / ((xi2 * j) * (j * j)) * sqrt(xi2)  # so that neither waits for the other
    re = scale * (cube_re - body.sigma * cube_im)
    im = scale * (cube_im + body.sigma * cube_re)
    return vec(re * r.x, re * r.y, re * z + im * body.c)
