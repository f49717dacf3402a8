"""The elements of the intermediate orbit, for following the paper step by step."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from astropy import units as u
from astropy.time import Time, TimeDelta

from .. import _host
from .._units import Floats, finite_scalar, pure_number, seconds_of
from .._warnings import warn
from ..body import CentralBody, attractor_for, body_for
from ..core.noskov.steps import apply_corrections
from ..core.orbit.elements import Elements
from ..engine import WARNINGS, Engine, Geometry, check, check_start, node_and_apse
from ..errors import Status
from ._changes import DragCorrections

_ROUND_TRIP = 1e-6  # of the periapsis distance, from elements to a state and back


class IntermediateElements:
    """An orbit in the field of two fixed centres, at an epoch.

    Make one with `from_orbit`, or from a, e, i and the angles with `from_classical`.

    The angles refer to the body's equator, from its ascending node on the ICRS equator. `raan`
    and `argp` are the phases at the nearest periapsis, so on a hyperbola only `mean_anomaly`
    changes with time. All become Kepler's elements as c → 0, but for the sign of `a`.

    Parameters
    ----------
    orbit : Orbit
        The host's orbit, whose position and velocity at its epoch are kept.
    body : CentralBody, optional
        The field, shape and spin. The default is the real body of the orbit's attractor.

    Raises
    ------
    ValueError
        If the state is below the surface, if the path is aimed almost at the centre, where the
        series diverge, or if `body` does not have the attractor's GM.

    See Also
    --------
    drag_corrections : What a pass through the air does to them.

    Examples
    --------
    >>> import hypdrag_poliastro as hd
    >>> from astropy import units as u
    >>> from boinor.bodies import Earth
    >>> from boinor.twobody import Orbit
    >>> orbit = Orbit.from_vectors(Earth, [6500, 0, 0] * u.km, [0, 9, 9] * u.km / u.s)
    >>> elements = hd.IntermediateElements.from_orbit(orbit)
    >>> print(f"{elements.a:.1f}, {elements.ecc:.4f}, {elements.inc.to(u.deg):.2f}")
    10146.4 km, 1.6403, 44.99 deg
    >>> print(f"{elements.propagate(1 * u.h).mean_anomaly:.3f}")
    2.224 rad
    """

    def __init__(self, orbit: _host.Orbit, body: CentralBody | None = None) -> None:
        self._orbit = orbit
        state = _host.state_of(orbit)
        self._body = body_for(state.attractor, body)
        self._geometry = Geometry(self._body, _host.plane_name(state.plane))
        self._r, self._v = _host.vectors_of(state)
        check_start(Engine(self._geometry), self._r, self._v)
        self._floats = Elements(*(float(x[0]) for x in self._geometry.elements(self._r, self._v)))
        if not np.isfinite(self._floats).all():
            raise ValueError(
                f"The path from r = {self._r} km with v = {self._v} km/s is aimed almost at the "
                "centre, where the elements' series diverge. HypDragPropagator can follow it."
            )

    @classmethod
    def from_orbit(
        cls, orbit: _host.Orbit, body: CentralBody | None = None
    ) -> IntermediateElements:
        """The intermediate orbit that has this orbit's position and velocity at its epoch.

        Parameters
        ----------
        orbit : Orbit
            The host's orbit, whose position and velocity at its epoch are kept.
        body : CentralBody, optional
            The field, shape and spin. The default is the real body of the orbit's attractor.

        Returns
        -------
        IntermediateElements
            The elements at the orbit's epoch.

        Raises
        ------
        ValueError
            If the state is below the surface, if the path is aimed almost at the centre, where the
            series diverge, or if `body` does not have the attractor's GM.
        """
        return cls(orbit, body)

    @classmethod
    def from_classical(
        cls,
        attractor: _host.Attractor | str,
        a: u.Quantity,
        ecc: float | u.Quantity,
        inc: u.Quantity,
        raan: u.Quantity,
        argp: u.Quantity,
        mean_anomaly: u.Quantity,
        *,
        epoch: Time,
        body: CentralBody | None = None,
        plane: _host.Plane | None = None,
    ) -> IntermediateElements:
        """The intermediate orbit that has these elements, which it gives back to rounding.

        The host's ``Orbit.from_classical`` takes Kepler's elements instead, and they differ.

        Parameters
        ----------
        attractor : Body or str
            The host's body, or its name as in `approach`.
        a : ~astropy.units.Quantity
            The semi-major axis with the paper's sign: positive on a hyperbola, and negative on an
            ellipse.
        ecc : float
            The eccentricity, which cannot be 1.
        inc, raan, argp : ~astropy.units.Quantity
            i from 0° to 180°, Ω and ω, on the body's equator. An orbit in the equator has no
            node, so its Ω comes back as a part of ω.
        mean_anomaly : ~astropy.units.Quantity
            An angle, which is negative before periapsis.
        epoch : ~astropy.time.Time
            The time at which the elements hold.
        body : CentralBody, optional
            The field, shape and spin. The default is the attractor's real body.
        plane : Planes, optional
            The axes of `to_orbit`; by default ``Planes.EARTH_EQUATOR``.

        Returns
        -------
        IntermediateElements

        Raises
        ------
        ValueError
            If `a` and `ecc` make no conic, or as in `from_orbit`.

        Examples
        --------
        >>> from astropy import units as u
        >>> from astropy.time import Time
        >>> import hypdrag_poliastro as hd
        >>> angles = [50, 10, 20, -5] * u.deg
        >>> elements = hd.IntermediateElements.from_classical(
        ...     "Earth", 65_000 * u.km, 1.1, *angles, epoch=Time("2031-01-01", scale="tdb")
        ... )
        >>> print(f"{elements.a:.6f}, {elements.ecc:.12f}")
        65000.000000 km, 1.100000000000
        """
        attractor = attractor_for(attractor)
        geometry = Geometry(body_for(attractor, body), _host.plane_name(plane))
        if np.ndim(_host.seconds_past_j2000(epoch)):
            raise ValueError(f"epoch has shape {epoch.shape}. Pass a single time.")
        given = _checked_elements(geometry.body.mu, a, ecc, inc, raan, argp, mean_anomaly)
        (r,), (v,) = geometry.states(given)
        kept = geometry.elements(r, v).q[0]
        if not abs(kept - given.q) < _ROUND_TRIP * given.q:
            raise ValueError(
                f"No state has a = {a}, ecc = {ecc} and mean_anomaly = {mean_anomaly}. Either the "
                f"periapsis distance, a(e - 1) = {given.q:.6g} km, is so near the centre that the "
                "elements' series diverge, or the point is absurdly far out. Check the units."
            )
        made = cls(_host.orbit_about(attractor, r, v, epoch, plane), geometry.central)
        made._floats = given
        return made

    def to_orbit(self) -> _host.Orbit:
        """The host's `Orbit` with the position and velocity that these elements give.

        Returns
        -------
        Orbit
            At the same epoch, and in the axes of the orbit that the elements came from.
        """
        return _host.orbit_like(self._orbit, *self._state_of(self._floats), 0.0)

    def propagate(self, tof: u.Quantity | TimeDelta) -> IntermediateElements:
        """The elements after `tof` without drag.

        Parameters
        ----------
        tof : astropy.units.Quantity or astropy.time.TimeDelta
            The time of flight, of either sign.

        Returns
        -------
        IntermediateElements
            The elements at the new epoch.

        Raises
        ------
        ImpactError
            If the path meets the surface first.
        """
        seconds = seconds_of("tof", tof)
        engine = Engine(self._geometry)
        ends = check(engine, engine.fly(self._r, self._v, seconds))
        return self._moved_to(ends.r[0], ends.v[0], seconds)

    def corrected(self, change: DragCorrections) -> IntermediateElements:
        """The orbit that leaves the arc of `change`, at this same epoch.

        Δa is applied to 1/a, and Δe by way of the periapsis distance. ΔΩ, Δω and ΔM are values at
        the arc's end, so they are first carried back to periapsis at their new rates. It is
        therefore the same to correct and then propagate as to propagate and then correct.

        Parameters
        ----------
        change : DragCorrections
            What `drag_corrections` found for this orbit.

        Returns
        -------
        IntermediateElements
            The corrected elements.

        Warns
        -----
        AccuracyWarning
            If the arc of `change` starts or ends in the air.
        """
        if not isinstance(change, DragCorrections):
            raise TypeError(f"change = {change!r:.100}. Pass the result of drag_corrections.")
        if change._status == Status.PARTIAL_PASS:
            warn(WARNINGS[Status.PARTIAL_PASS])
        return self._moved_to(*self._state_of(apply_corrections(self._floats, change._floats)), 0.0)

    def _state_of(self, elements: Elements) -> tuple[Floats, Floats]:
        r, v = self._geometry.states(elements)
        return r[0], v[0]

    def _moved_to(self, r: Floats, v: Floats, elapsed: float) -> IntermediateElements:
        return type(self)(_host.orbit_like(self._orbit, r, v, elapsed), self._body)

    @property
    def epoch(self) -> Time:
        """The time at which the elements hold."""
        return self._orbit.epoch

    @property
    def body(self) -> CentralBody:
        """The body in whose field they are defined."""
        return self._body

    @property
    def a(self) -> u.Quantity:
        """The semi-major axis in km, which as in the paper is positive on a hyperbola."""
        return 1 / self._floats.inverse_a * u.km

    @property
    def ecc(self) -> u.Quantity:
        """The eccentricity e, such that the least ξ is a(e − 1)."""
        return max(1 + self._floats.q * self._floats.inverse_a, 0.0) * u.one

    @property
    def s(self) -> u.Quantity:
        """The amplitude of η, which is sin i."""
        return math.sin(self._floats.inc) * u.one

    @property
    def inc(self) -> u.Quantity:
        """The i of s = sin i, in rad. It is over 90° on a retrograde orbit."""
        return self._floats.inc * u.rad

    @property
    def raan(self) -> u.Quantity:
        """The longitude Ω of the ascending node at periapsis, in rad; zero in the equator."""
        return node_and_apse(self._floats)[0] % math.tau * u.rad

    @property
    def argp(self) -> u.Quantity:
        """The argument of periapsis ω, in rad."""
        return node_and_apse(self._floats)[1] % math.tau * u.rad

    @property
    def mean_anomaly(self) -> u.Quantity:
        """M in rad: the mean motion, ``√(μ/|a|³)``, times the time since periapsis."""
        return self._geometry.mean_motion(self._floats) * self._floats.since_periapsis * u.rad

    @property
    def c(self) -> u.Quantity:
        """Half the imaginary distance between the two fixed centres, in km."""
        return self._body.c

    @property
    def epsilon(self) -> u.Quantity:
        """The small parameter c/(a(e² − 1))."""
        return self._geometry.body.c / (self._floats.q * (1 + self.ecc))

    def __repr__(self) -> str:
        angles = {name: getattr(self, name).to(u.deg) for name in ("raan", "argp")}
        return (
            f"<IntermediateElements: a {self.a:.4f}, ecc {self.ecc:.8f}, s {self.s:.8f}, "
            f"raan {angles['raan']:.6f}, argp {angles['argp']:.6f}, "
            f"mean_anomaly {self.mean_anomaly:.8f}>"
        )


def _checked_elements(
    mu: float, a: Any, ecc: Any, inc: Any, raan: Any, argp: Any, mean_anomaly: Any
) -> Elements:
    axis = finite_scalar("a", a, u.km)
    eccentricity = pure_number("ecc", ecc)
    tilt = finite_scalar("inc", inc, u.rad)
    if eccentricity < 0 or eccentricity == 1:
        raise ValueError(
            f"ecc = {ecc} is out of range. Pass zero or more, but not 1: a parabola has no a, so "
            "make its elements with from_orbit."
        )
    if not (q := axis * (eccentricity - 1)) > 0:
        raise ValueError(
            f"a = {a} does not go with ecc = {ecc}. Pass a positive a for a hyperbola and a "
            "negative one for an ellipse, as the paper does; the hosts have the other sign."
        )
    if not 0 <= tilt <= math.pi:
        raise ValueError(f"inc = {inc} is out of range. Pass 0 to 180 deg.")
    since = finite_scalar("mean_anomaly", mean_anomaly, u.rad) * math.sqrt(abs(axis) ** 3 / mu)
    phases = finite_scalar("raan", raan, u.rad), finite_scalar("argp", argp, u.rad)
    return Elements._make((1 / axis, q, tilt, *phases, since))


def floats_of(elements: IntermediateElements) -> tuple[Geometry, Elements, Floats, Floats]:
    """With r and v."""
    return elements._geometry, elements._floats, elements._r, elements._v
