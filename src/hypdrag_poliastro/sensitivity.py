"""The state transition matrix, by extrapolated differences of the propagator itself."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from astropy import units as u
from astropy.time import TimeDelta
from numpy.linalg import norm

from . import _host
from ._units import AREA_PER_MASS, SPEED, Floats, seconds_of
from ._warnings import warn
from .dispersion import covariance_root
from .engine import check, has_state, warn_of, warnings_of
from .flight import Model, Rows, fly
from .propagator import HypDragPropagator, log_sigma, refuse_the_past, unpack

_RTOL = 1e-13
_PROMISED = 1e-6
_ROUNDING = 2e-16

# Each step is half the last, as a share of its variable. No one step suits every pass, since the
# scale height, not the orbit's size, bounds it; so all are flown, and the best is chosen.
_STATE_STEPS = 0.5 ** np.arange(8, 38)
_BALLISTIC_STEPS = 0.5 ** np.arange(-24, 24)  # thin air needs many times the drag to show at all
_TYPICAL_BALLISTIC = 0.01  # m²/kg, to step from zero


@dataclass(frozen=True, eq=False)
class StateTransition:
    """How the state after a time of flight depends on the state before, and on the drag.

    Attributes
    ----------
    orbit : Orbit
        The orbit after the time of flight.
    matrix : numpy.ndarray
        ∂(r, v)/∂(r₀, v₀) in the orbit's axes: a plain (6, 6) array, **in km and km/s**.
    dr_dballistic, dv_dballistic : ~astropy.units.Quantity
        The partials for C_D·A/m. Multiplied by it, they are those for the density's scale.
        With stages they are for the first's, with the others in proportion. None without air.
    """

    orbit: _host.Orbit
    matrix: Floats
    dr_dballistic: u.Quantity | None
    dv_dballistic: u.Quantity | None
    _method: HypDragPropagator = field(repr=False)

    def carry(
        self, covariance: Any = None, *, density_sigma: float = 0, ballistic_sigma: float = 0
    ) -> Floats:
        """The covariance after the time of flight, (6, 6) in km and km/s, to first order.

        Parameters
        ----------
        covariance : array_like, optional
            Of the state at the start, in either form that `monte_carlo` takes.
        density_sigma, ballistic_sigma : float, optional
            The relative standard deviations of the density and of C_D·A/m.

        Returns
        -------
        numpy.ndarray
        """
        root = self.matrix @ covariance_root(covariance)
        sigma = np.hypot(
            log_sigma("density_sigma", density_sigma, self._method.atmosphere),
            log_sigma("ballistic_sigma", ballistic_sigma, self._method.atmosphere),
        )
        if sigma:
            spread = sigma * self._method.ballistic
            by_drag = [(spread * self.dr_dballistic).value, (spread * self.dv_dballistic).value]
            root = np.column_stack([root, np.concatenate(by_drag)])
        return root @ root.T

    def __repr__(self) -> str:  # the host's own for an orbit has signs that Windows cannot print
        return f"<StateTransition to {self.orbit.epoch.iso}, with the matrix\n{self.matrix}>"


def state_transition(
    orbit: _host.Orbit, method: HypDragPropagator, tof: u.Quantity | TimeDelta
) -> StateTransition:
    """The partials of `orbit.propagate(tof, method=method)`.

    Parameters
    ----------
    orbit : Orbit
        The host's orbit at the start.
    method : HypDragPropagator
        The air, the craft and the gravity. Its `rtol` gives way to a tighter one.
    tof : ~astropy.units.Quantity or ~astropy.time.TimeDelta
        The time of flight, of either sign.

    Returns
    -------
    StateTransition

    Raises
    ------
    PropagationError
        If the propagation itself would raise one.
    ValueError
        If the nearest paths end in impact or start underground.

    Warns
    -----
    AccuracyWarning
        If it cannot vouch for each column to one part in a million.

    Examples
    --------
    >>> from astropy import units as u
    >>> from astropy.time import Time
    >>> import hypdrag_poliastro as hd
    >>> orbit = hd.approach(
    ...     "Mars", [3, 0, 0] * u.km / u.s, periapsis_altitude=110 * u.km, inclination=75 * u.deg,
    ...     epoch=Time("2031-01-01", scale="tdb"),
    ... )
    >>> method = hd.HypDragPropagator(hd.TabulatedAtmosphere.standard("Mars"), 100 * u.kg / u.m**2)
    >>> transition = hd.state_transition(orbit, method, 5 * u.h)
    >>> transition.matrix.shape, transition.carry(density_sigma=0.1).shape
    ((6, 6), (6, 6))
    """
    model, given = unpack(orbit, method)
    model = model.with_rtol(_RTOL)
    seconds = seconds_of("tof", tof)
    refuse_the_past(model, "tof", seconds)
    ends = check(model.engine, fly(model, given, seconds))
    warn_of(warnings_of(model.engine, ends))
    start, end = np.append(given.r, given.v), np.append(ends.r, ends.v)

    matrix, error = _state_partials(model, start, end, seconds)
    dr = dv = None
    if method.atmosphere is not None:
        by_drag, drag_error = _ballistic_partials(model, start, end, seconds)
        dr = by_drag[:3] * u.km / AREA_PER_MASS
        dv = by_drag[3:] * SPEED / AREA_PER_MASS
        error = max(error, drag_error)
    if not error < 1:
        raise ValueError(
            f"The state after tof = {seconds:.9g} s has no partials: the nearest paths end in "
            "impact or start underground. Shorten tof, or start and stop farther from the surface."
        )
    if error > _PROMISED:
        warn(
            f"The partials are good only to about {error:.0e}, since the end state is not smooth "
            "enough in the start. Shorten tof, or start nearer to the pass."
        )
    after = _host.orbit_like(orbit, ends.r[0], ends.v[0], seconds)
    return StateTransition(after, matrix, dr, dv, method)


def _state_partials(model: Model, start: Floats, end: Floats, tof: float) -> tuple[Floats, float]:
    """The matrix, and the largest relative error of a column."""
    steps = np.outer(model.geometry.sizes(start), _STATE_STEPS)
    offsets = steps[:, :, None] * np.eye(6)[:, None, :]
    ahead, behind = _end_states(model, np.stack([start + offsets, start - offsets]), tof)
    spans = (start[:, None] + steps) - (start[:, None] - steps)  # as rounded
    sizes = model.geometry.sizes(end)
    columns, errors = zip(
        *(_extrapolated((ahead[i] - behind[i]) / sizes, spans[i], orders=(2, 4)) for i in range(6)),
        strict=True,
    )
    return np.transpose(sizes * columns), max(errors / norm(columns, axis=1).clip(1e-300))


def _ballistic_partials(
    model: Model, start: Floats, end: Floats, tof: float
) -> tuple[Floats, float]:
    """From one side only, since the coefficient cannot be negative."""
    typical = model.craft.first.ballistic or _TYPICAL_BALLISTIC
    steps = typical * _BALLISTIC_STEPS
    sizes = model.geometry.sizes(end)
    craft = model.craft.changed(ballistic=model.craft.first.ballistic + steps)
    ahead = _end_states(model._replace(craft=craft), np.tile(start, (len(steps), 1)), tof)
    column, error = _extrapolated((ahead - end) / sizes, steps, orders=(1, 2, 3))
    # An error that even doubling the drag would leave in the state's last digits is none.
    return sizes * column, error / max(float(norm(column)), 1e-14 / _PROMISED / typical)


def _extrapolated(changes: Floats, steps: Floats, orders: tuple[int, ...]) -> tuple[Floats, float]:
    """Richardson's limit of changes/steps where its neighbours agree best, and its error."""
    slopes = changes / steps[:, None]
    for order in orders:
        slopes = slopes[1:] + (slopes[1:] - slopes[:-1]) / (2**order - 1)
    gaps = norm(np.diff(slopes, axis=0), axis=1)
    errors = 2 * (gaps[:-1] + gaps[1:]) + _ROUNDING / steps[len(orders) + 1 : -1]
    # Steps that are far too long flatten the slope, so its error is judged as a share of it.
    shares = errors / norm(slopes[1:-1], axis=1).clip(1e-300)
    if np.isnan(shares).all():
        return np.zeros(6), np.inf
    best = np.nanargmin(shares if np.nanmin(shares) < 1e-3 else errors)
    return slopes[best + 1], float(errors[best])


def _end_states(model: Model, starts: Floats, tof: float) -> Floats:
    """NaN for a flight that ends early."""
    ends = fly(model, Rows.at(starts[..., :3], starts[..., 3:]), tof)
    found = np.where(has_state(ends.status)[:, None], np.hstack([ends.r, ends.v]), np.nan)
    return found.reshape(starts.shape)
