"""A pass against time, as a table."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from astropy import units as u
from astropy.time import Time

from .. import _host
from .._loads import LOADS
from .._units import SMALL_SPEED, SPEED, Floats
from ..engine import warn_of
from ..flight import Pass, Path, over_ground

if TYPE_CHECKING:
    from astropy.table import QTable

_EVEN_ROWS = 401
_STRAIGHT = 1e-4  # of a curve's range: how far it may stray from the line between two rows
_MOST_HALVINGS = 14
_HALVINGS_AT_PEAKS = 4
_SLACK = 1e-6  # s; an epoch that was read off the table is rounded


def history(found: Pass, zero: Time, epochs: Time | None) -> QTable:
    """`zero` is the epoch that the pass's times count from."""
    from astropy.table import QTable  # slow to import

    if epochs is None:
        path = found.descent[0] if found.impact else found.path
        wanted = _resolving_times(found, path)
        epochs = _host.epoch_after(zero, wanted)
    else:
        path, wanted = _path_for(found, zero, epochs)
    if found.impact and wanted.max() > found.values.end.time:
        warn_of(found.descent[1].warnings - found.warnings)

    times, order = np.unique(wanted, return_inverse=True)
    rows = path.at(times)
    place = over_ground(found.model, rows)
    # The altitude that the density, the triggers and the ground go by.
    altitude = found.model.geometry.conditions(rows.r, rows.v).altitude
    spent = path.running_total("deceleration", np.append(times, found.start))
    columns = {
        "time": times * u.s,
        "stage": rows.stage,
        "r": rows.r * u.km,
        "v": rows.v * SPEED,
        "altitude": np.maximum(altitude, 0.0) * u.km,
        "latitude": np.degrees(place.latitude) * u.deg,
        "longitude": np.degrees(place.longitude) * u.deg,
        "speed": place.speed * SPEED,
        "flight_path_angle": np.degrees(place.flight_path_angle) * u.deg,
        "azimuth": np.degrees(place.azimuth) * u.deg,
        "bank": np.degrees(path.shape(times).bank) * u.deg,
        **{name: values * LOADS[name].unit for name, values in path.loads(rows).items()},
        "drag_delta_v": (spent[:-1] - spent[-1]) * SMALL_SPEED,
    }
    in_order = {name: x[order] for name, x in columns.items()}
    return QTable({"epoch": _host.made_savable(epochs.ravel())} | in_order)


def _path_for(found: Pass, zero: Time, epochs: Time) -> tuple[Path, Floats]:
    times = np.ravel(_host.seconds_after(zero, epochs))
    if not times.size:
        raise ValueError("epochs is empty. Pass one time or more, or None for the whole pass.")
    path = found.path_over(times.min(), times.max())
    first, last = path.span
    for row in np.flatnonzero((times < first - _SLACK) | (times > last + _SLACK))[:1]:
        if times[row] < first:
            fault = "before the pass, and nothing is traced backward through stages or guidance"
            limit = first
        else:
            fault, limit = "after the landing", last
        raise ValueError(
            f"epochs holds {_exactly(epochs.ravel()[row])}, which is {fault}. Pass times "
            f"{'from' if limit == first else 'up to'} {_exactly(_host.epoch_after(zero, limit))}, "
            "or None for the whole pass."
        )
    return path, times.clip(first, last)


def _exactly(epoch: Time) -> str:
    return f"{_host.made_savable(epoch.replicate(format='iso'))} {epoch.scale.upper()}"


def _resolving_times(found: Pass, path: Path) -> Floats:
    """Even ones, with more wherever the altitude, the speed or a load would show a corner."""
    first, last = found.eventful_span(path)
    marks = [*found.values.zero_time, *(stint.start.time[0] for stint in path.stints)]
    times = np.union1d(np.linspace(first, last, _EVEN_ROWS), np.clip(marks, first, last))
    times = times[np.diff(times, append=np.inf) > _SLACK]  # no two rows print one epoch

    def curves(times: Floats) -> Floats:
        rows = path.at(times)
        at = found.model.geometry.conditions(rows.r, rows.v)
        return np.column_stack([-at.altitude, at.airspeed, *path.loads(rows).values()])

    ends = curves(times)
    for halving in range(_MOST_HALVINGS):
        middles = (times[1:] + times[:-1]) / 2
        between = curves(middles)
        allowed = _STRAIGHT * np.ptp(ends, axis=0) + 1e-12 * abs(ends).max(axis=0)
        bent = (abs(between - (ends[1:] + ends[:-1]) / 2) > allowed).any(axis=1)
        if halving < _HALVINGS_AT_PEAKS:
            peaks = ends.argmax(axis=0)
            bent[np.clip([peaks - 1, peaks], 0, len(bent) - 1)] = True
        if not (gaps := np.flatnonzero(bent & (np.diff(times) > 1e3 * _SLACK))).size:
            break
        times = np.insert(times, gaps + 1, middles[gaps])
        ends = np.insert(ends, gaps + 1, between[gaps], axis=0)
    return times
