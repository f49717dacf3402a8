"""A report as text, as HTML and as a table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cache
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from astropy import units as u
from astropy.time import Time
from numpy.linalg import norm

from .. import _host
from .._quantities import QUANTITIES
from .._units import SMALL_SPEED
from ..flight import Pass, length

if TYPE_CHECKING:
    from astropy.table import QTable

Values = Iterable[tuple[str, Any]]  # by the quantities' names


def as_text(found: Pass, values: Values) -> str:
    rows = list(_printed_rows(found, values))
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"{label:{width}}  {text}" for label, text in rows)


def as_html(found: Pass, values: Values) -> str:
    left = 'style="text-align: left"'
    rows = (
        f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(text)}</td></tr>"
        for label, text in _printed_rows(found, values)
    )
    return f"<table>{''.join(rows)}</table>"


def as_table(values: dict[str, Any], flat: bool) -> QTable:
    from astropy.table import QTable  # slow to import

    columns = {name: [x] if isinstance(x, str) else x[np.newaxis] for name, x in values.items()}
    if flat:
        return QTable(dict(flattened(columns, with_sizes=True)))
    epochs = {name: _host.made_savable(x) for name, x in columns.items() if isinstance(x, Time)}
    return QTable(columns | epochs)


def flattened(columns: Any, with_sizes: bool = False) -> Iterator[tuple[str, Any]]:
    """Named columns, with each one of vectors split, and epochs in TDB to the microsecond."""
    for name, column in columns.items():
        if isinstance(column, Time):
            tdb = column.scale == "tdb"
            column = column if tdb else _host.epoch_in_tdb(_host.seconds_past_j2000(column))
            yield name, _host.made_savable(column.replicate(format="isot"))
        elif np.ndim(column) == 1:
            yield name, column
        else:
            if with_sizes:
                yield name, length(column.value) << column.unit
            yield from zip((f"{name}_{axis}" for axis in "xyz"), column.T, strict=True)


def store(part: dict[str, Any], columns: dict[str, Any], rows: Any, count: int) -> None:
    """Copy a part into its rows. Joining them all at the end would take twice the memory."""
    for name, values in part.items():
        if name not in columns:
            columns[name] = np.empty((count, *values.shape[1:]), values.dtype)
        columns[name][rows] = values


def _printed_rows(found: Pass, values: Values) -> Iterator[tuple[str, str]]:
    """A vector is shown by its size."""
    model, sphere = found.model, found.model.geometry.figure.sphere_of_influence
    in_air = found.values.loads.peaks["density"][0] > 0
    for name, value in values:
        quantity = QUANTITIES[name]
        if not in_air and (quantity.load or name == "v_inf_change_from_drag"):
            continue
        label = quantity.label
        text = _printed(value.to(SMALL_SPEED) if name == "landing_speed" else value, quantity.style)
        if name == "apoapsis_altitude" and norm(found.values.apoapsis.r) > sphere:
            text += f", outside the sphere of influence ({sphere:,.0f} km): no true capture"
        if name == "v_inf_change_from_oblateness" and model.engine.gravity:
            label = "v_inf out moved by real gravity"
        if name == "v_inf_change_from_drag" and model.craft.lifts:
            label += " and lift"
        yield label, text


def _printed(value: Any, style: str) -> str:
    if isinstance(value, Time):
        return f"{value.iso} {value.scale.upper()}"
    if isinstance(value, u.Quantity):
        size = math.hypot(*value.value) if value.ndim else value.value
        return f"{size:{style}} {_compact(value.unit)}"
    return str(value)


@cache
def _compact(unit: u.UnitBase) -> str:
    return str(unit).replace(" ", "")
