"""Noskov's drag corrections to the elements: the paper's own, or those of the propagator."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from astropy import units as u
from astropy.time import TimeDelta

from ._craft import single_ballistic
from ._units import seconds_of
from .atmosphere import Atmosphere
from .core.noskov.formulas import Corrections
from .core.noskov.steps import find_corrections, find_improved_corrections
from .core.noskov.tabulation import moment_table
from .elements import DragCorrections, IntermediateElements, floats_of
from .engine import (
    PER_KM,
    WARNINGS,
    Airs,
    Engine,
    air_too_high,
    refusal,
    warn_of,
    warnings_of_air,
    warnings_of_starts,
)
from .errors import Status
from .propagator import check_atmosphere

__all__ = ["DragCorrections", "drag_corrections"]


def drag_corrections(
    elements: IntermediateElements,
    atmosphere: Atmosphere,
    ballistic: Any,
    tof: u.Quantity | TimeDelta | None = None,
    *,
    short_form: bool = False,
    improved: bool = False,
) -> DragCorrections:
    """The changes that drag makes in the elements of a hyperbola, by the paper's formulas.

    Parameters
    ----------
    elements : IntermediateElements
        The orbit before drag acts on it.
    atmosphere : ExponentialAtmosphere or TabulatedAtmosphere
        The air. The paper's formulas take its density and scale height at the lowest point.
    ballistic : astropy.units.Quantity or Spacecraft
        C_D·A/m in m²/kg, m/(C_D·A) in kg/m², or the host's ``Spacecraft``.
    tof : astropy.units.Quantity or astropy.time.TimeDelta, optional
        The time flown from the elements' epoch, of either sign. The default is the whole pass.
    short_form : bool, optional
        Drop the ζ⁻¹ terms of B in ΔΩ and Δω, as the paper's last formula does.
    improved : bool, optional
        Give the changes that ``HypDragPropagator(theory="noskov")`` makes, in place of the paper's
        own. They allow for a table's shape, the body's bulge, the sideways push of turning air and
        the square of the drag.

    Returns
    -------
    DragCorrections
        The changes, which `IntermediateElements.corrected` applies.

    Raises
    ------
    PropagationError
        If the orbit is closed, or drag takes over 20 % of the speed; and unless `improved`, if
        the density does not fall with height at the lowest point.
    ValueError
        If the lowest point is below the surface.

    Warns
    -----
    AccuracyWarning
        If drag is strong, or the air is too thick or too uneven for the formulas; if it is
        another body's; or if the pass lies beyond a table's rows.

    Examples
    --------
    >>> import hypdrag_poliastro as hd
    >>> from astropy import units as u
    >>> from boinor.bodies import Earth
    >>> from boinor.twobody import Orbit
    >>> orbit = Orbit.from_vectors(Earth, [6500, 0, 0] * u.km, [0, 9, 9] * u.km / u.s)
    >>> elements = hd.IntermediateElements.from_orbit(orbit)
    >>> air = hd.ExponentialAtmosphere(2e-8 * u.kg / u.m**3, 120 * u.km, 8 * u.km)
    >>> for improved in False, True:
    ...     change = hd.drag_corrections(elements, air, 0.02 * u.m**2 / u.kg, improved=improved)
    ...     print(f"{change.a:.2f}")
    9.11 km
    9.09 km
    """
    if not isinstance(elements, IntermediateElements):
        raise TypeError(
            f"elements is a {type(elements).__name__}. Pass IntermediateElements.from_orbit(orbit)."
        )
    check_atmosphere("atmosphere", atmosphere)
    kappa = PER_KM * single_ballistic(ballistic, atmosphere)
    geometry, before, r, v = floats_of(elements)
    engine = Engine(geometry, Airs([atmosphere]))
    body = geometry.body
    seconds = math.nan if tof is None else seconds_of("tof", tof)
    if before.inverse_a < 0:
        raise refusal(Status.CLOSED_ORBIT)

    found = np.empty(len(Corrections._fields))
    air = engine.air.profiles[0]
    rest = (kappa, np.array(before), seconds, bool(short_form), found)
    if improved:
        code, *arc = find_improved_corrections(body, moment_table(air), *rest)
    else:
        code, *arc = find_corrections(body, air, *rest)
    if arc[0] < 0:
        raise ValueError(
            f"The orbit's lowest point is {-arc[0]:.6g} km below the surface, so there is no pass. "
            "Raise the periapsis, or follow the entry with HypDragPropagator."
        )
    status = Status(code)
    if status == Status.OUTSIDE_THEORY:
        raise refusal(status, air_too_high=air_too_high(engine))
    change = Corrections(*map(float, found))
    warnings = warnings_of_air(atmosphere, geometry.central)
    warnings += warnings_of_starts(geometry, r, v)
    if kappa:
        impulse = abs(change.loss) * math.sqrt(body.mu * (2 / before.q + before.inverse_a))
        warnings.update(engine.air.beyond_rows(np.array(arc[:1]), np.array([impulse]), None))
    # Over a partial pass the formulas hold, though not the state that they give.
    if status in WARNINGS and status != Status.PARTIAL_PASS:
        warnings[WARNINGS[status]] = 1
    warn_of(warnings)
    density = float(engine.air.density(arc[0]))
    return DragCorrections(body.mu, before, change, status, [*arc, density])
