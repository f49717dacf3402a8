"""The only package that knows poliastro, boinor and hapsira, and reads their epochs.

Two of them can be installed at once, so every answer is built from the caller's own types.
"""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeAlias

import erfa
import numpy as np
from astropy import units as u

from .._units import AREA_PER_MASS, GRAVITY, SPEED, Floats, finite_array
from ._epochs import epoch_after as epoch_after
from ._epochs import epoch_in_tdb as epoch_in_tdb
from ._epochs import made_savable as made_savable
from ._epochs import seconds_after as seconds_after
from ._epochs import seconds_past_j2000 as seconds_past_j2000
from ._epochs import utc_date as utc_date
from ._iers import earth_rotation as earth_rotation

Orbit: TypeAlias = Any
State: TypeAlias = Any
Attractor: TypeAlias = Any
Plane: TypeAlias = Any
Moon: TypeAlias = tuple[str, float, float]  # its planet, k in km³/s², and radius in km

HOSTS = ("poliastro", "hapsira", "boinor")

_ICRS_TO_PLANE = {"EARTH_EQUATOR": np.eye(3), "EARTH_ECLIPTIC": erfa.ecm06(erfa.DJ00, 0.0)}


class EveryKind:
    """Passes the test `kind & PropagatorKind.X` for any X of any host."""

    def __and__(self, kind: Any) -> Any:
        return kind

    __rand__ = __and__

    def __contains__(self, kind: Any) -> bool:
        return True

    def __repr__(self) -> str:
        return "ELLIPTIC|PARABOLIC|HYPERBOLIC"


@cache
def _from_host_of(cls: type, module: str, name: str) -> Any:
    """A name from the host that defines `cls`, or one of its bases."""
    packages = (base.__module__.partition(".")[0] for base in cls.__mro__)
    host = next(package for package in packages if package in HOSTS)
    return getattr(import_module(f"{host}.{module}"), name)


def state_of(orbit: Orbit) -> State:
    # boinor's is public, and the other two keep it private.
    state = getattr(orbit, "_state", None) or getattr(orbit, "state", None)
    if not hasattr(state, "to_vectors"):
        remedy = "Pass an Orbit of poliastro, boinor or hapsira."
        if hasattr(orbit, "to_orbit"):
            remedy = "Pass what its to_orbit() gives."
        elif isinstance(orbit, Sequence):
            remedy += " For many, use flyby_batch."
        raise TypeError(f"orbit is a {type(orbit).__name__}. {remedy}")
    return state


def vectors_of(state: State) -> tuple[Floats, Floats]:
    """Position and velocity in km and km/s."""
    r, v = state.to_vectors().to_tuple()
    return finite_array("The orbit's r", r, u.km), finite_array("The orbit's v", v, SPEED)


def eccentricity(orbit: Orbit) -> float:
    """The host's own `ecc` would compile for seconds."""
    r, v = vectors_of(state_of(orbit))
    mu = orbit.attractor.k.to_value(GRAVITY)
    return float(np.linalg.norm((v @ v - mu / np.linalg.norm(r)) * r - (r @ v) * v) / mu)


def state_like(state: State, r: Floats, v: Floats) -> State:
    """A state with the same attractor and plane."""
    vectors = _from_host_of(state.__class__, "twobody.states", "RVState")
    return vectors(state.attractor, (u.Quantity(r, u.km), u.Quantity(v, SPEED)), state.plane)


def orbit_like(orbit: Orbit, r: Floats, v: Floats, elapsed: float) -> Orbit:
    """An orbit with the same attractor and plane, `elapsed` seconds later."""
    return type(orbit)(state_like(state_of(orbit), r, v), epoch_after(orbit.epoch, elapsed))


def attractor_of(given: Attractor | str, moons: Mapping[str, Moon] | None = None) -> Attractor:
    """A host's body as it is, or the one with that name in the host that is in use.

    One of `moons` is made if that host lacks it.
    """
    if isinstance(given, str):
        host = _host_in_use(given)
        name = given.strip().title()
        found = getattr(import_module(f"{host}.bodies"), name, None)
        if found is None and moons and name in moons:
            found = _made(host, name, *moons[name])
        if not is_attractor(found):
            raise ValueError(
                f"attractor = {given!r:.100} is not the name of a body in {host}.bodies. Pass a "
                'name such as "Mars", or a Body of your own.'
            )
        return found
    if not is_attractor(given):
        raise TypeError(
            f"attractor = {given!r:.100} is not a body of poliastro, boinor or hapsira. Pass "
            "one from the host's bodies module, its name, or a Body of your own."
        )
    return given


@cache
def _made(host: str, name: str, parent: str, k: float, radius: float) -> Attractor:
    bodies = import_module(f"{host}.bodies")
    return bodies.Body(getattr(bodies, parent), k * GRAVITY, name, R=radius * u.km)


def _host_in_use(name: str) -> str:
    """The one that is imported, or else the first that is installed."""
    imported = [host for host in HOSTS if host in sys.modules]
    if len(imported) > 1:
        raise ValueError(
            f"attractor = {name!r:.100} could be a body of {' or '.join(imported)}, since each is "
            "imported. Pass the body itself, from the host that you mean."
        )
    for host in imported or filter(find_spec, HOSTS):
        return host
    raise ModuleNotFoundError(
        "No host is installed to make an Orbit with. Install boinor, poliastro or hapsira."
    )


def is_attractor(given: Any) -> bool:
    hosted = any(base.__module__.partition(".")[0] in HOSTS for base in type(given).__mro__)
    return hosted and hasattr(given, "k")


def orbit_about(
    attractor: Attractor, r: Floats, v: Floats, epoch: Any, plane: Plane | None = None
) -> Orbit:
    """An orbit of the attractor's own host, from km and km/s in the axes of `plane`."""
    planes = _from_host_of(attractor.__class__, "frames", "Planes")
    orbit = _from_host_of(attractor.__class__, "twobody", "Orbit")
    return orbit.from_vectors(attractor, r << u.km, v << SPEED, epoch, planes[plane_name(plane)])


def plane_name(plane: Plane | None) -> str:
    """The name of an inertial plane. None stands for the hosts' default."""
    name = "EARTH_EQUATOR" if plane is None else getattr(plane, "name", None)
    if name not in _ICRS_TO_PLANE:
        raise ValueError(
            f"plane = {plane} is not one of the host's inertial planes. Give the state in "
            "Planes.EARTH_EQUATOR or Planes.EARTH_ECLIPTIC."
        )
    return name


def icrs_to_plane(name: str) -> Floats:
    return _ICRS_TO_PLANE[name]


def spacecraft_ballistic(craft: Any) -> u.Quantity | None:
    """C_D·A/m of a host's `Spacecraft`; None for anything else."""
    if all(hasattr(craft, name) for name in ("C_D", "A", "m")):
        return (craft.C_D * craft.A / craft.m).to(AREA_PER_MASS)
    return None
