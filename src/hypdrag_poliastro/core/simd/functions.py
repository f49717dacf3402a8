"""Elementary functions of lanes, good to a few units in the last place unless they say otherwise.

numba has no vector maths library to call, so each is a range reduction and a polynomial.
A NaN goes through all of them.
"""

from __future__ import annotations

import math
from decimal import Decimal

import numpy as np
from numpy.polynomial import chebyshev

from ..jit import inlined
from .lanes import (
    Lanes,
    Vec,
    binary_exponent,
    copysign,
    polynomial,
    power_of_two,
    rint,
    sqrt,
    vec,
    where,
)

_EXP = tuple(1 / math.factorial(n) for n in range(14))
_ROUGH_EXP2 = tuple(math.log(2) ** n / math.factorial(n) for n in range(5))
_SIN = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(11))
_COS = tuple((-1) ** n / math.factorial(2 * n) for n in range(11))
_SMALL_SIN, _SMALL_COS = _SIN[:6], _COS[:6]
_ARCTAN = tuple((-1) ** n / (2 * n + 1) for n in range(20))
_ARCTANH = tuple(1 / (2 * n + 1) for n in range(10))

# The heads are short, so that their products with whole numbers are exact.
_PI_HEAD = float(np.float32(math.pi))
_PI_TAIL = math.pi - _PI_HEAD + math.sin(math.pi)
_LN2_HEAD = float(np.float32(math.log(2)))
_LN2_TAIL = float(Decimal(2).ln() - Decimal(_LN2_HEAD))

_ERF_IS_ONE = 6.0


def _scaled_erfc(t: float) -> float:
    """exp(x²)·erfc(x), in a variable that runs from −1 to 1 as x runs from 0 to 6."""
    x = 3 * (1 + t) / (2 - t)
    return math.exp(x * x) * math.erfc(x)


def _fit_scaled_erfc(count: int) -> tuple[float, ...]:
    """Through Chebyshev's nodes. numpy's own fit rounds by its version, at times to over 1e-14."""
    angles = [math.pi * (node + 0.5) / count for node in range(count)]
    series = [
        math.fsum(_scaled_erfc(math.cos(a)) * math.cos(n * a) for a in angles) * (2 if n else 1)
        for n in range(count)
    ]
    return tuple(map(float, chebyshev.cheb2poly(np.divide(series, count))))


_SCALED_ERFC = _fit_scaled_erfc(18)


@inlined
def maximum(a: Lanes, b: Lanes) -> Lanes:
    """The larger; `a` if either is NaN."""
    return where(a < b, b, a)


@inlined
def minimum(a: Lanes, b: Lanes) -> Lanes:
    """The smaller; `a` if either is NaN."""
    return where(a > b, b, a)


@inlined
def dot(a: Vec, b: Vec) -> Lanes:
    return a.x * b.x + a.y * b.y + a.z * b.z


@inlined
def norm(a: Vec) -> Lanes:
    return sqrt(dot(a, a))


@inlined
def cross(a: Vec, b: Vec) -> Vec:
    return vec(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@inlined
def exp(x: Lanes) -> Lanes:
    """Saturates beyond |x| = 700."""
    x = where(abs(x) > 700.0, copysign(700.0, x), x)
    doublings = rint(x * (1 / _LN2_HEAD))
    rest = x - doublings * _LN2_HEAD - doublings * _LN2_TAIL
    return polynomial(rest, _EXP) * power_of_two(doublings)


@inlined
def rough_exp(x: Lanes) -> Lanes:
    """Good to 1e-4, for a first guess."""
    doublings = maximum(minimum(x * (1 / math.log(2.0)), 1000.0), -1000.0)
    whole = rint(doublings)
    return polynomial(doublings - whole, _ROUGH_EXP2) * power_of_two(whole)


@inlined
def log(x: Lanes) -> Lanes:
    """Of a positive number; zero gives about −700."""
    doublings = binary_exponent(x * math.sqrt(2.0))
    rest = x * power_of_two(-doublings)
    t = (rest - 1.0) / (rest + 1.0)
    return doublings * math.log(2.0) + 2.0 * t * polynomial(t * t, _ARCTANH)


@inlined
def log1p(x: Lanes) -> Lanes:
    rounded = 1.0 + x
    return log(rounded) + (x - (rounded - 1.0)) / rounded


@inlined
def sincos(x: Lanes) -> tuple[Lanes, Lanes]:
    half_turns = rint(x * (1 / math.pi))
    rest = x - half_turns * _PI_HEAD - half_turns * _PI_TAIL
    sign = 1.0 - 2.0 * abs(half_turns - 2.0 * rint(0.5 * half_turns))
    square = rest * rest
    return sign * rest * polynomial(square, _SIN), sign * polynomial(square, _COS)


@inlined
def small_sincos(x: Lanes) -> tuple[Lanes, Lanes]:
    """For |x| < 0.25."""
    return x * polynomial(x * x, _SMALL_SIN), polynomial(x * x, _SMALL_COS)


@inlined
def arctan2(y: Lanes, x: Lanes) -> Lanes:
    steep = abs(y) > abs(x)
    low, high = where(steep, abs(x), abs(y)), where(steep, abs(y), abs(x))
    wide = low > math.tan(math.pi / 8) * high
    t = where(wide, low - high, low) / where(wide, low + high, high + 1e-300)
    angle = t * polynomial(t * t, _ARCTAN) + where(wide, math.pi / 4, 0.0)
    angle = where(steep, math.pi / 2 - angle, angle)
    return copysign(where(x < 0.0, math.pi - angle, angle), y)


@inlined
def erf(x: Lanes) -> Lanes:
    """Good to 1e-14, absolutely."""
    size = minimum(abs(x), _ERF_IS_ONE)
    t = (2.0 * size - 3.0) / (size + 3.0)
    return copysign(1.0 - exp(-size * size) * polynomial(t, _SCALED_ERFC), x)
