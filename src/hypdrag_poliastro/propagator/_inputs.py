"""Checks on the arguments that several public calls share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from astropy import units as u
from numpy.typing import NDArray

from .._units import number_within, require_unit, unmasked
from ..atmosphere import Atmosphere, home_of
from ..body import CentralBody
from ..core.jit import Integers
from ..engine import Airs, warn_of, warnings_of_air
from ..flight import Model

_WIDEST_SIGMA = 3.0  # a factor of twenty; more is surely a percentage


def check_atmosphere(name: str, given: Any) -> None:
    if not isinstance(given, Atmosphere):
        raise TypeError(
            f"{name} = {given!r:.100} is not an atmosphere. Pass an ExponentialAtmosphere or a "
            "TabulatedAtmosphere; TabulatedAtmosphere.from_function takes other models."
        )


def profiles(
    given: Any, method: Any, body: CentralBody, distinct: bool = False
) -> tuple[Airs, Integers]:
    """A list of atmospheres, and the place of each. With `distinct`, repeats share theirs."""
    if method.atmosphere is None:
        raise ValueError(
            "atmospheres need a craft to fly through them. Make the propagator with one of them "
            "and a ballistic coefficient."
        )
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if not listed:
        raise ValueError(
            f"atmospheres = {given!r:.100} is not a list of profiles. Pass one or more, as "
            "TabulatedAtmosphere.read_all(path) gives them."
        )
    for index, profile in enumerate(listed):
        check_atmosphere(f"atmospheres[{index}]", profile)
    for home, profile in {home_of(air): air for air in listed}.items():
        if home != home_of(method.atmosphere):
            warn_of(warnings_of_air(profile, body))
    kept = list(dict.fromkeys(listed)) if distinct else listed
    places = {air: index for index, air in enumerate(kept)}
    return Airs(kept), np.array([places[air] for air in listed], np.int64)


def pure_numbers(name: str, given: Any) -> NDArray[Any]:
    """A number or an array of them, with NaN where it is masked."""
    given = unmasked(given)
    if isinstance(given, list | tuple) and any(hasattr(x, "unit") for x in given):
        given = u.Quantity(given)
    if isinstance(given, u.Quantity):
        return np.asarray(require_unit(name, given, u.one).to_value(u.one))
    if (numbers := np.asarray(given)).dtype.kind not in "iuf":
        raise TypeError(f"{name} = {given!r:.100}. Pass a number, or one for each row.")
    return numbers


def per_row(name: str, values: Any, count: int, limits: tuple[float, float], given: Any) -> Any:
    """Whether each value is finite and within the limits. One that serves all rows must be."""
    if values.shape not in ((), (count,)):
        raise ValueError(f"{name} has shape {values.shape}. Pass one value, or {count}: one a row.")
    usable = np.isfinite(values) & (limits[0] <= values) & (values <= limits[1])
    if not (values.ndim or usable):
        bounds = [
            f", and not {word} {x:g}"
            for word, x in zip(("under", "over"), limits, strict=True)
            if np.isfinite(x)
        ]
        raise ValueError(
            f"{name} = {given} would spoil every row. Pass a finite value that is not "
            f"masked{''.join(bounds)}."
        )
    return usable


def log_sigma(name: str, given: Any, atmosphere: Atmosphere | None) -> float:
    """The standard deviation of the logarithm of a factor on the drag."""
    remedy = (
        f"Pass the standard deviation of the factor's logarithm, from 0 to {_WIDEST_SIGMA:g}: for "
        "10 %, 0.1 or 10 * u.percent."
    )
    sigma = number_within(name, given, 0, _WIDEST_SIGMA, remedy)
    if sigma and atmosphere is None:
        raise ValueError(
            f"{name} = {given} would do nothing without an atmosphere. Give the propagator one, "
            "or leave it out."
        )
    return sigma


def refuse_the_past(model: Model, name: str, seconds: Any) -> None:
    if model.craft.stages and np.any(seconds < 0):
        raise ValueError(
            f"{name} = {np.min(seconds):g} s is negative, and nothing is traced backward through "
            "stages. Pass a later time, or use the propagator from before then()."
        )
