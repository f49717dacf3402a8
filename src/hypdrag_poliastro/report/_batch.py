"""Many passes as one table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from astropy import units as u
from numpy.typing import ArrayLike

from .. import _host
from .._craft import HIGHEST_LIFT, area_per_mass, ballistic_quantity
from .._orbits import as_orbits
from .._progress import ProgressBar
from .._quantities import EPOCH, LANDING, QUANTITIES, In, shown_in
from .._units import AREA_PER_MASS, Floats, require_unit
from ..atmosphere import Atmosphere
from ..engine import (
    Warnings,
    on_threads,
    warn_of,
    warn_of_failures,
    warnings_of_starts,
    worker_count,
)
from ..flight import Model, Passes, Rows, by_day, next_entries, warnings_of_drag_before
from ..guidance import BankGuidance, check_steerable
from ..propagator import HypDragPropagator, model_for, per_row, profiles, pure_numbers
from ._tables import flattened, store

if TYPE_CHECKING:
    from astropy.table import QTable

_CHUNK = 2048  # hides Python's share, and keeps the progress bar moving


def flyby_batch(
    orbits: Sequence[_host.Orbit],
    method: HypDragPropagator,
    *,
    ballistic: Any = None,
    lift_to_drag: ArrayLike | None = None,
    bank: u.Quantity | None = None,
    density_scale: ArrayLike = 1,
    atmospheres: Atmosphere | Sequence[Atmosphere] | None = None,
    landing: bool = False,
    workers: int | None = None,
    progress: bool | None = None,
) -> QTable:
    """Fly each orbit through its next pass, and give the reports as the rows of one table.

    That is the first pass of `passes`. Each of the next five keywords takes the place of the
    method's own value, and is one value or one for each row. A single orbit serves every row.
    They are the truth, and a guidance still believes in the method's values.

    Parameters
    ----------
    orbits : sequence of Orbit
        What `approach` or `LocalState.to_orbit` made from arrays, a list of the host's orbits, or
        one orbit.
    method : HypDragPropagator
        The air, the craft and the gravity.
    ballistic : ~astropy.units.Quantity, optional
        That of the first stage. Every later stage's changes by the same factor.
    lift_to_drag : float or array_like, optional
        That of the first stage, and of those that keep it.
    bank : ~astropy.units.Quantity, optional
        Likewise.
    density_scale : float or array_like, optional
        A factor on the density.
    atmospheres : list, optional
        The air of each row.
    landing : bool, optional
        Whether to follow each impact to the ground, and add the columns of its landing.
    workers : int, optional
        The number of threads; by default one for each core.
    progress : bool, optional
        Whether to show a bar. By default a terminal or a notebook gets one after two seconds.

    Returns
    -------
    ~astropy.table.QTable
        It has the columns of ``report.to_table(flat=True)``, a `Status` in ``status``, and the
        inputs that varied. What a row lacks is NaN, or masked if it is an epoch. A row that cannot
        be flown has the outcome "failed". Peaks are within 0.1 % of those of `flyby`.

    Raises
    ------
    ValueError
        If the arrays differ in length, or a value for all rows is out of range.

    Examples
    --------
    >>> from astropy import units as u
    >>> from astropy.time import Time
    >>> import hypdrag_poliastro as hd
    >>> orbits = hd.approach(
    ...     "Mars", [3, 0, 0] * u.km / u.s, periapsis_altitude=[30, 48, 70] * u.km,
    ...     inclination=30 * u.deg, epoch=Time("2031-01-01", scale="tdb"),
    ... )
    >>> method = hd.HypDragPropagator(hd.TabulatedAtmosphere.standard("Mars"), 100 * u.kg / u.m**2)
    >>> print(*hd.flyby_batch(orbits, method)["outcome"])
    impact capture escape
    """
    from astropy.table import QTable  # slow to import

    given, dates = as_orbits(orbits)
    model = model_for(method, given.attractor, given.plane)
    craft = {"ballistic": ballistic, "lift_to_drag": lift_to_drag, "bank": bank}
    model, varied, count = _by_row(model, method, len(given), craft, density_scale, atmospheres)
    if count != len(given):
        given = given[np.zeros(count, int)]
        dates = np.repeat(dates, count)
    model = model._replace(epoch=dates)
    start = Rows.at(given.r.value, given.v.value)

    names = [x.name for x in shown_in(In.FLAT_TABLE, model) if landing or x not in LANDING]
    threads = worker_count(workers)
    size = min(_CHUNK, max(-(-count // threads), 16))
    chunks = [
        (own, rows[first : first + size])
        for own, rows in by_day(model, np.arange(count))
        for first in range(0, len(rows), size)
    ]
    results = on_threads(partial(_fly, names, start), chunks, min(threads, len(chunks)))
    found: dict[str, Any] = {}
    warnings = warnings_of_starts(model.geometry, start.r, start.v)
    done = 0
    with closing(results), ProgressBar(count, progress, "rows") as bar:
        for (_, rows), (part, part_warnings) in zip(chunks, results, strict=True):
            store(part, found, rows, count)
            warnings += part_warnings
            done += len(rows)
            bar.update(done)
    warn_of(warnings, count, "rows")
    warn_of_failures(np.bincount(found["status"]), count, "rows", "Their values are NaN.")

    columns = {name: _with_unit(found[name], QUANTITIES[name].unit, dates) for name in names}
    table = {"outcome": columns["outcome"], "status": found["status"]}
    table |= dict(flattened(columns, with_sizes=True))
    return QTable(table | dict(flattened(given.inputs)) | varied, copy=False)


def _fly(
    names: list[str], start: Rows, chunk: tuple[Model, Any]
) -> tuple[dict[str, Any], Warnings]:
    model, start = chunk[0].only(chunk[1]), start.only(chunk[1])
    with np.errstate(invalid="ignore"):
        passes = Passes.flown(model, next_entries(model, start))
        columns = {name: QUANTITIES[name].formula(passes) for name in names}
    warnings = passes.landing.warnings if "landing_speed" in names else passes.warnings
    return columns | {"status": passes.status}, warnings + warnings_of_drag_before(
        model, start, passes.end
    )


def _with_unit(values: Any, unit: Any, dates: Floats) -> Any:
    if unit is EPOCH:
        return _host.epoch_in_tdb(dates, values)
    return values if unit is None else values << unit


def _by_row(
    model: Model,
    method: HypDragPropagator,
    count: int,
    craft: dict[str, Any],
    density_scale: Any,
    atmospheres: Any,
) -> tuple[Model, dict[str, Any], int]:
    """The model with these values, those that vary as columns, and the number of rows.

    A value that is out of range becomes a NaN in the drag, which spoils its own row alone.
    """
    scale = pure_numbers("density_scale", density_scale)
    given = {name: value for name, value in craft.items() if value is not None}
    if method.atmosphere is None and (given or np.any(scale != 1)):
        raise ValueError(
            f"{next(iter(given), 'density_scale')} would do nothing without an atmosphere. Give "
            "the propagator one, or leave it out."
        )
    readers: dict[str, Callable[[Any], Any]] = {
        "ballistic": lambda x: area_per_mass(ballistic_quantity(x)),
        "lift_to_drag": partial(pure_numbers, "lift_to_drag"),
        "bank": lambda x: require_unit("bank", x, u.rad).to_value(u.rad),
    }
    values: dict[str, Any] = {
        name: np.asarray(readers[name](x), float) for name, x in given.items()
    }
    values["density_scale"] = np.asarray(scale, float)
    if atmospheres is not None:
        listed = [atmospheres] if isinstance(atmospheres, Atmosphere) else atmospheres
        airs, index = profiles(listed, method, model.geometry.central, distinct=True)
        model = model._replace(engine=model.engine._replace(air=airs))
        values["atmospheres"] = index if len(index) > 1 else index[0]
    if count == 1:
        count = max((len(x) for x in values.values() if x.ndim), default=1) or 1

    usable = np.ones(count, bool)
    for name, x in values.items():
        least = -np.inf if name == "bank" else 0.0
        most = HIGHEST_LIFT if name == "lift_to_drag" else np.inf
        usable &= per_row(name, x, count, (least, most), given.get(name, density_scale))
    varied = {name: x.copy() for name, x in values.items() if x.ndim}
    if (index := varied.pop("atmospheres", None)) is not None:
        model = model._replace(profile=index)
        varied["atmosphere"] = index
    if "ballistic" in varied:
        varied["ballistic"] = varied["ballistic"] * AREA_PER_MASS
    if "bank" in varied:
        varied["bank"] = (varied["bank"] * u.rad).to(u.deg)

    shape = {name: x if x.ndim else float(x) for name, x in values.items() if name in craft}
    scale = np.where(usable, values["density_scale"], np.nan)
    model = model._replace(craft=model.craft.changed(**shape), density_scale=scale)
    if isinstance(method.guidance, BankGuidance):
        check_steerable(model.craft.first)
    if np.any(shape.get("bank")) and not model.craft.lifts:
        raise ValueError(
            "bank would do nothing without lift. Pass lift_to_drag too, or leave it out."
        )
    if model.engine.noskov and model.craft.lifts:
        raise ValueError(
            'theory = "noskov" has drag alone, and cannot take lift_to_drag. Pass '
            'theory="complete", or leave it out.'
        )
    return model, varied, count
