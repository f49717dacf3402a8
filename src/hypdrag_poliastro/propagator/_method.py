"""The propagator that the host's `Orbit` takes as its `method`."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from astropy import units as u
from astropy.time import Time, TimeDelta
from numpy.typing import ArrayLike

from .. import _host
from .._craft import HEATING, Craft, Shape, checked_lift, checked_nose, single_ballistic
from .._units import (
    AREA_PER_MASS,
    SPEED,
    Floats,
    as_duration,
    finite_array,
    number_within,
    seconds_of,
    unmasked,
)
from ..atmosphere import Atmosphere
from ..batch import BatchResult
from ..body import CentralBody, GravityField, check_body, check_third_bodies
from ..engine import ForceModel, check, check_field, warn_of, warnings_of, warnings_of_starts
from ..flight import Model, Rows, fly
from ..guidance import Guidance, check_guidance, with_pilot
from ._batch import fly_batch
from ._ephemeris import fly_ephemeris
from ._inputs import check_atmosphere, refuse_the_past
from ._origin import NO_EPOCH, Origin
from ._world import World

_RTOL_RANGE = 1e-13, 1e-3


class HypDragPropagator:
    """Propagates in closed form with J2 and J3, and adds drag, lift and real gravity where given.

    Pass it as the ``method`` of the host's ``Orbit.propagate`` or ``EpochsArray``, or to `flyby`,
    `monte_carlo` and the other analyses. Each argument is also a read-only attribute. `then` adds
    the stages of a craft that changes in flight, and the attributes stay those of the first.

    Parameters
    ----------
    atmosphere : ExponentialAtmosphere or TabulatedAtmosphere, optional
        None gives the drag-free orbit.
    ballistic : ~astropy.units.Quantity or Spacecraft, optional
        C_D·A/m in m²/kg, m/(C_D·A) in kg/m², or the host's ``Spacecraft``. The unit tells which.
    body : CentralBody, optional
        By default `CentralBody.of` each orbit's attractor.
    theory : {"complete", "noskov"}, optional
        "complete" holds for any pass or part of one. "noskov" is a closed form of the drag: it is
        quicker, holds for whole, thin passes, and takes neither lift nor real gravity.
    rtol : float, optional
        The error that the complete theory aims for, from 1e-13 to 1e-3, as a share of what the air
        and real gravity do to the state.
    lift_to_drag : float, optional
        The size of the lift over that of the drag.
    bank : ~astropy.units.Quantity, optional
        The lift's angle about the velocity through the air: 0° is away from the body's centre, 90°
        to the right, and 180° downward.
    nose_radius : ~astropy.units.Quantity, optional
        A length. With it, reports and dispersions give the convective heating at the nose.
    heating_constant : ~astropy.units.Quantity, optional
        Sutton and Graves's k in kg^½/m, in place of the one for the body's air.
    gravity : GravityField, optional
        The body's whole field, in place of J2 and J3 alone.
    third_bodies : list, optional
        Other bodies that pull. Each is the Sun, the Moon or a planet, or a pair of a body and
        the host's ``Ephem`` or ``Orbit`` that gives its positions.
    guidance : JettisonGuidance or BankGuidance, optional
        It flies an aerocapture in closed loop. Only `flyby`, `flyby_batch` and `monte_carlo` take
        such a propagator, and it has no other stages.

    Raises
    ------
    TypeError
        If a dimensional value has no unit.
    ValueError
        If a value is out of range, or would do nothing, or `theory` cannot take it.

    Notes
    -----
    Third bodies, and any field but a zonal one, depend on the date. The host gives a propagator no
    epoch, so give it ``method.at(orbit)`` then.

    Examples
    --------
    >>> from astropy import units as u
    >>> from boinor.bodies import Earth
    >>> from boinor.twobody import Orbit
    >>> import hypdrag_poliastro as hd
    >>> method = hd.HypDragPropagator(hd.TabulatedAtmosphere.standard(Earth), 50 * u.kg / u.m**2)
    >>> orbit = Orbit.from_vectors(Earth, [6500, 0, 0] * u.km, [0, 12, 0] * u.km / u.s)
    >>> print(f"{orbit.propagate(1 * u.h, method=method).ecc:.3f}")
    1.347
    """

    kind = _host.EveryKind()

    def __init__(
        self,
        atmosphere: Atmosphere | None = None,
        ballistic: Any = None,
        *,
        body: CentralBody | None = None,
        theory: Literal["complete", "noskov"] = "complete",
        rtol: float = 1e-7,
        lift_to_drag: float = 0,
        bank: u.Quantity | None = None,
        nose_radius: u.Quantity | None = None,
        heating_constant: u.Quantity | None = None,
        gravity: GravityField | None = None,
        third_bodies: Any = (),
        guidance: Guidance | None = None,
    ) -> None:
        if theory not in ("complete", "noskov"):
            raise ValueError(f'theory = {theory!r} is unknown. Pass "complete" or "noskov".')
        rtol = number_within("rtol", rtol, *_RTOL_RANGE)
        check_body(body)
        check_field(gravity)
        shape = Shape(
            0.0, *checked_lift(lift_to_drag, bank), *checked_nose(nose_radius, heating_constant)
        )
        third_bodies = check_third_bodies(third_bodies)

        of_air = {"ballistic": ballistic, "lift_to_drag": shape.lift_to_drag or None}
        for name, value in (of_air | {"nose_radius": nose_radius, "guidance": guidance}).items():
            if atmosphere is None and value is not None:
                raise ValueError(
                    f"{name} = {value} would do nothing without an atmosphere. Pass one, or leave "
                    "both out for the drag-free orbit."
                )
        beyond = {"lift_to_drag": shape.lift_to_drag, "gravity": gravity}
        for name, value in (beyond | {"third_bodies": third_bodies, "guidance": guidance}).items():
            if theory == "noskov" and value:
                raise ValueError(
                    f'theory = "noskov" has drag alone, and cannot take {name}. Pass '
                    'theory="complete", or leave it out.'
                )
        if atmosphere is not None:
            check_atmosphere("atmosphere", atmosphere)
            shape = shape._replace(ballistic=single_ballistic(ballistic, atmosphere))
        self._world = World(atmosphere, body, theory, rtol, gravity, third_bodies)
        self._craft = Craft(shape)
        self._guidance = check_guidance(guidance, self._world.air, shape)
        self._origin: Origin | None = None

    @property
    def atmosphere(self) -> Atmosphere | None:
        """The air, or None."""
        return self._world.atmosphere

    @property
    def ballistic(self) -> u.Quantity | None:
        """C_D·A/m in m²/kg, in whichever form it was given."""
        return None if self.atmosphere is None else self._craft.first.ballistic * AREA_PER_MASS

    @property
    def body(self) -> CentralBody | None:
        """The body that was given, or None."""
        return self._world.body

    @property
    def theory(self) -> Literal["complete", "noskov"]:
        """The theory of drag."""
        return self._world.theory

    @property
    def rtol(self) -> float:
        """The error that the complete theory aims for."""
        return self._world.rtol

    @property
    def lift_to_drag(self) -> float:
        """L/D."""
        return self._craft.first.lift_to_drag

    @property
    def bank(self) -> u.Quantity:
        """The bank angle, in degrees."""
        return math.degrees(self._craft.first.bank) * u.deg

    @property
    def nose_radius(self) -> u.Quantity | None:
        """In m, or None."""
        radius = self._craft.first.nose_radius
        return None if radius is None else radius * u.m

    @property
    def heating_constant(self) -> u.Quantity | None:
        """The constant that was given, or None."""
        constant = self._craft.first.heating_constant
        return None if constant is None else constant * HEATING

    @property
    def gravity(self) -> GravityField | None:
        """The field that was given, or None."""
        return self._world.gravity

    @property
    def third_bodies(self) -> tuple[str, ...]:
        """The names of the third bodies."""
        return tuple(third.name for third in self._world.third_bodies)

    @property
    def guidance(self) -> Guidance | None:
        """The guidance that was given, or None."""
        return self._guidance

    def then(
        self,
        ballistic: Any = None,
        *,
        lift_to_drag: float | None = None,
        bank: u.Quantity | None = None,
        nose_radius: u.Quantity | None = None,
        altitude: u.Quantity | None = None,
        speed: u.Quantity | None = None,
        deceleration: u.Quantity | None = None,
        delay: u.Quantity | TimeDelta | None = None,
    ) -> HypDragPropagator:
        """A new propagator, whose craft goes on to one more stage.

        A flight starts in the first stage at its orbit's epoch. A stage has one trigger at most,
        which is watched in the air from the start of the stage before, and fires at once if it is
        already met. A craft with a stage still to come does not count as stopped.

        Parameters
        ----------
        ballistic, lift_to_drag, bank, nose_radius : optional
            As in the constructor. What is left out stays as in the stage before.
        altitude : ~astropy.units.Quantity, optional
            A trigger: the path sinks through this altitude.
        speed : ~astropy.units.Quantity, optional
            A trigger: the speed through the air falls through this. It counts only while it falls.
        deceleration : ~astropy.units.Quantity, optional
            A trigger: the drag rises through this.
        delay : ~astropy.units.Quantity or ~astropy.time.TimeDelta, optional
            The time from the trigger to the stage. Alone, it counts from the start of the stage
            before.

        Returns
        -------
        HypDragPropagator

        Raises
        ------
        ValueError
            If there are two triggers, or neither a trigger nor a delay; if a value is out of range;
            or if the theory is "noskov", or the craft is guided.

        Examples
        --------
        >>> from astropy import units as u
        >>> from astropy.time import Time
        >>> import hypdrag_poliastro as hd
        >>> air = hd.TabulatedAtmosphere.standard("Earth")
        >>> capsule = hd.HypDragPropagator(air, 60 * u.kg / u.m**2)
        >>> lander = capsule.then(1.5 * u.kg / u.m**2, altitude=3 * u.km)
        >>> orbit = hd.LocalState(
        ...     125 * u.km, 40 * u.deg, 0 * u.deg, 12 * u.km / u.s, -8 * u.deg, 90 * u.deg,
        ...     epoch=Time("2031-01-01", scale="tdb"),
        ... ).to_orbit("Earth")
        >>> print(f"{hd.flyby(orbit, lander).landing.speed.to(u.m / u.s):.1f}")
        4.9 m / s
        """
        refuse_guidance(self, "then()")
        if self.theory == "noskov":
            raise ValueError(
                'theory = "noskov" takes a pass as a whole, and cannot take stages. Pass '
                'theory="complete".'
            )
        when = {"altitude": altitude, "speed": speed, "deceleration": deceleration, "delay": delay}
        return self._with(
            _craft=self._craft.then(ballistic, lift_to_drag, bank, nose_radius, **when)
        )

    def at(self, orbit: _host.Orbit) -> HypDragPropagator:
        """This propagator with an orbit's epoch, for the host to propagate that one orbit with.

        Parameters
        ----------
        orbit : Orbit
            The orbit that will be propagated. The answer refuses any other, so call `at` anew for
            each step. Without real gravity the date does not matter, and it takes any.

        Returns
        -------
        HypDragPropagator

        Examples
        --------
        >>> from astropy import units as u
        >>> from boinor.bodies import Earth, Moon
        >>> from boinor.twobody import Orbit
        >>> import hypdrag_poliastro as hd
        >>> method = hd.HypDragPropagator(third_bodies=[Moon])
        >>> orbit = Orbit.circular(Earth, 30_000 * u.km)
        >>> for _ in range(2):
        ...     orbit = orbit.propagate(1 * u.h, method=method.at(orbit))
        """
        state = _host.state_of(orbit)
        if self.gravity is None and not self.third_bodies:
            return self
        return self._with(_origin=Origin(state, orbit.epoch))

    def propagate(self, state: _host.State, tof: u.Quantity | TimeDelta) -> _host.State:
        """The host's state after a time. ``Orbit.propagate`` calls this.

        Parameters
        ----------
        state : BaseState
            The host's state.
        tof : ~astropy.units.Quantity or ~astropy.time.TimeDelta
            The time of flight, of either sign.

        Returns
        -------
        RVState

        Raises
        ------
        ImpactError
            If the path meets the surface first, or drag stops the craft.
        PropagationError
            If the theory has no answer.
        """
        model, start = self._start(state)
        seconds = seconds_of("tof", tof)
        refuse_the_past(model, "tof", seconds)
        ends = check(model.engine, fly(model, start, seconds))
        warn_of(warnings_of(model.engine, ends))
        return _host.state_like(state, ends.r[0], ends.v[0])

    def propagate_many(
        self, state: _host.State, tofs: u.Quantity | TimeDelta
    ) -> tuple[u.Quantity, u.Quantity]:
        """Positions and velocities at many times. ``EpochsArray`` calls this.

        Parameters
        ----------
        state : BaseState
            The host's state.
        tofs : ~astropy.units.Quantity or ~astropy.time.TimeDelta
            N times of flight, in any order. It raises what `propagate` would for any of them.

        Returns
        -------
        r, v : ~astropy.units.Quantity
            (N, 3) each, in km and km/s.
        """
        model, start = self._start(state)
        seconds = finite_array("tofs", as_duration(tofs), u.s)
        if seconds.ndim > 1:
            raise ValueError(f"tofs has shape {seconds.shape}. Pass a one-dimensional array.")
        refuse_the_past(model, "tofs", seconds)
        r, v = fly_ephemeris(model, start, np.atleast_1d(seconds))
        return r << u.km, v << SPEED

    def propagate_batch(
        self,
        r: u.Quantity,
        v: u.Quantity,
        tof: u.Quantity | TimeDelta,
        *,
        ballistic: Any = None,
        density_scale: ArrayLike = 1.0,
        plane: _host.Plane | None = None,
        workers: int | None = None,
        epoch: Time | None = None,
    ) -> BatchResult:
        """Propagate rows of states. No row's result depends on the others.

        The propagator needs a `body`, unless its `gravity` is a standard field. A row that fails,
        or has a masked value, gets a `Status` and NaNs.

        Parameters
        ----------
        r, v : ~astropy.units.Quantity
            Positions and velocities, (N, 3) each.
        tof : ~astropy.units.Quantity or ~astropy.time.TimeDelta
            One time of flight, or N.
        ballistic : ~astropy.units.Quantity, optional
            One coefficient or N, in place of the propagator's. Later stages change in proportion.
        density_scale : float or array_like, optional
            One factor on the density, or N.
        plane : Planes, optional
            The states' axes; by default ``Planes.EARTH_EQUATOR``.
        workers : int, optional
            The number of threads; by default one for each core.
        epoch : ~astropy.time.Time, optional
            One epoch of the states, or N. Only real gravity uses it.

        Returns
        -------
        BatchResult

        Examples
        --------
        >>> from astropy import units as u
        >>> import hypdrag_poliastro as hd
        >>> method = hd.HypDragPropagator(body=hd.CentralBody.of("Earth"))
        >>> r, v = [[7000, 0, 0]] * 2 * u.km, [[0, 12, 0], [0, 1, 0]] * u.km / u.s
        >>> [hd.Status(code).name for code in method.propagate_batch(r, v, 1 * u.h).status]
        ['OK', 'IMPACT']
        """
        refuse_guidance(self, "propagate_batch")
        if not self._world.knows_body:
            raise ValueError(
                "propagate_batch has no orbit to take the body from. Make the propagator with "
                "body=CentralBody.of(attractor)."
            )
        scaled = np.any(unmasked(density_scale) != 1) if self.atmosphere is None else False
        if scaled or (self.atmosphere is None and ballistic is not None):
            raise ValueError(
                "ballistic and density_scale would do nothing without an atmosphere. Give the "
                "propagator one, or leave them out."
            )
        if epoch is None and self._world.needs_epoch:
            raise ValueError(f"{NO_EPOCH} Pass propagate_batch the states' epoch=.")
        dates = None if epoch is None else _host.seconds_past_j2000(epoch)
        return fly_batch(
            self._model(None, plane), r, v, tof, ballistic, density_scale, dates, workers
        )

    def force_model(self, orbit: _host.Orbit) -> Callable[[float, Floats, float], Floats]:
        """The same forces, for the host's integrator.

        Parameters
        ----------
        orbit : Orbit
            The orbit to be integrated, which gives the body, the axes and the epoch of time zero.

        Returns
        -------
        callable
            The ``f`` of a ``CowellPropagator``. It can be pickled.

        Raises
        ------
        ValueError
            If the craft has stages, which an integrator would have to find by events.
        """
        model, _ = unpack(orbit, self)
        if model.craft.stages:
            raise ValueError(
                "force_model cannot take stages, since a force does not know which have begun. "
                "Integrate each stage with a propagator of its own."
            )
        return ForceModel(model.engine, model.aero(model.craft.first), model.epoch)

    def _with(self, **attributes: Any) -> HypDragPropagator:
        changed = copy.copy(self)
        vars(changed).update(attributes)
        return changed

    def _model(
        self, attractor: _host.Attractor | None, plane: _host.Plane | None, guided: bool = False
    ) -> Model:
        if not guided:
            refuse_guidance(self)
        engine = self._world.engine(attractor, plane)
        model = Model(engine, self._craft.at(engine.geometry.central))
        return with_pilot(model, self._guidance)

    def _start(
        self, state: _host.State, epoch: Time | None = None, guided: bool = False
    ) -> tuple[Model, Rows]:
        """Without an `epoch`, that of `at` is used."""
        if not hasattr(state, "to_vectors"):
            raise TypeError(
                f"state is a {type(state).__name__}, not a host's state. Call "
                "orbit.propagate(tof, method=method) or give the method to EpochsArray."
            )
        model = self._model(state.attractor, state.plane, guided)
        r, v = _host.vectors_of(state)
        if epoch is not None:
            model = _dated(model, _host.seconds_past_j2000(epoch))
        elif self._origin is not None:
            model = _dated(model, self._origin.date_of(state))
        elif self._world.needs_epoch:
            raise ValueError(
                f"{NO_EPOCH} The host gives a propagator none, so call "
                "orbit.propagate(tof, method=method.at(orbit))."
            )
        if r @ r > model.geometry.figure.sphere_of_influence**2:
            warn_of(warnings_of_starts(model.geometry, r, v))
        return model, Rows.at(r, v)

    def __repr__(self) -> str:
        parts = [f"{self.atmosphere!r}, {self.ballistic:g}"] if self.atmosphere else []
        parts += [f"body={self.body!r}, theory={self.theory!r}, rtol={self.rtol:g}"]
        if self.lift_to_drag:
            parts += [f"lift_to_drag={self.lift_to_drag:g}, bank={self.bank:g}"]
        for name in "nose_radius", "heating_constant", "gravity", "third_bodies", "guidance":
            if (value := getattr(self, name)) is not None and str(value) != "()":
                parts += [f"{name}={value}"]
        return f"HypDragPropagator({', '.join(parts)}){self._craft.described_stages()}"


def unpack(
    orbit: _host.Orbit, method: HypDragPropagator, guided: bool = False
) -> tuple[Model, Rows]:
    """The method's model for this orbit and its epoch, and the orbit's state as one row.

    Guidance is refused unless the caller says that it can fly a `guided` craft.
    """
    state = _host.state_of(orbit)
    return _checked(method)._start(state, orbit.epoch, guided)  # noqa: SLF001


def model_for(method: HypDragPropagator, attractor: _host.Attractor, plane: _host.Plane) -> Model:
    """With any guidance, and no epoch yet."""
    return _checked(method)._model(attractor, plane, guided=True)  # noqa: SLF001


def refuse_guidance(method: HypDragPropagator, call: str = "This call") -> None:
    if method.guidance is not None:
        raise ValueError(
            f"{call} cannot take guidance = {method.guidance}, which flies one whole pass in "
            "closed loop. Give this propagator to flyby, flyby_batch or monte_carlo, or make one "
            "without guidance."
        )


def _dated(model: Model, date: float) -> Model:
    return model._replace(engine=model.engine.on(date), epoch=date)


def _checked(method: Any) -> HypDragPropagator:
    if not isinstance(method, HypDragPropagator):
        raise TypeError(
            f"method = {method!r:.100} is not a HypDragPropagator. Pass "
            "HypDragPropagator(atmosphere, ballistic)."
        )
    return method
