"""Monte Carlo dispersions of a flyby."""

from __future__ import annotations

import os
import secrets
from collections.abc import Sequence
from contextlib import closing
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np
from astropy import units as u
from astropy.time import TimeDelta

from .. import _host
from .._progress import ProgressBar
from .._units import as_duration, pure_number, seconds_of
from ..atmosphere import Atmosphere
from ..engine import (
    check_start,
    on_cluster,
    on_threads,
    warn_of,
    warn_of_failures,
    worker_count,
)
from ..flight import FAILED, OUTCOMES, warnings_of_drag_before
from ..propagator import HypDragPropagator, log_sigma, profiles, refuse_guidance, unpack
from ..report import store
from ._covariance import covariance_root
from ._outcomes import UNITS, Columns
from ._result import MonteCarloResult, Probability, Spread
from ._trials import BLOCK, EASTWARD, Summary, Trials

if TYPE_CHECKING:
    from astropy.table import QTable

_CLUSTER_CHUNK = 8 * BLOCK  # enough work to hide the cost of a Dask task
_LONGEST_CHUNK = 10**9
_BYTES_A_SAMPLE = 260  # in the table, at the least


def monte_carlo(
    orbit: _host.Orbit,
    method: HypDragPropagator,
    samples: int,
    *,
    covariance: Any = None,
    density_sigma: float = 0,
    ballistic_sigma: float = 0,
    tof: u.Quantity | TimeDelta | None = None,
    seed: int | None = None,
    confidence: float = 0.95,
    keep_samples: bool = True,
    workers: int | None = None,
    client: Any = None,
    chunk_size: int | None = None,
    progress: bool | None = None,
    atmospheres: Sequence[Atmosphere] | None = None,
    landing: bool = False,
) -> MonteCarloResult:
    """Disperse the state, the air and the craft, and fly every sample through its next pass.

    That is the first pass of `passes`. Each sample has its peak loads, within 0.1 % of those of
    `flyby`. To disperse anything else, draw it with numpy and call `flyby_batch`. What is drawn is
    the truth, which a guidance does not see.

    Parameters
    ----------
    orbit : Orbit
        The host's orbit, which is the mean of the samples.
    method : HypDragPropagator
        The air, the craft and the gravity.
    samples : int
        How many to draw.
    covariance : array_like, optional
        Of (x, y, z, vx, vy, vz) in the orbit's axes, at its epoch. Either a plain (6, 6) array,
        **in km and km/s**, or the blocks [[rr, rv], [vr, vv]] as (3, 3) quantities or 0.
    density_sigma, ballistic_sigma : float, optional
        The standard deviation of the logarithm of a factor whose median is 1. So 0.1 is about 10 %.
    tof : ~astropy.units.Quantity or ~astropy.time.TimeDelta, optional
        The time at which to give `r` and `v`; by default, where each sample's next pass ends.
        Outcomes, peaks and totals run to the end of that pass, or to `tof` if that is later.
    seed : int, optional
        It gives the same samples and summaries for any `workers`, `client` and `chunk_size`.
    confidence : float, optional
        The level of the probabilities' intervals.
    keep_samples : bool, optional
        False gives the summaries alone, in memory that does not grow with `samples`.
    workers : int, optional
        The number of threads; by default one for each core.
    client : distributed.Client, optional
        To run on its cluster in place of threads.
    chunk_size : int, optional
        The samples in a task, rounded up to a multiple of 8,192.
    progress : bool, optional
        Whether to show a bar. By default a terminal or a notebook gets one after two seconds.
    atmospheres : list, optional
        Profiles, as from `TabulatedAtmosphere.read_all`. Each sample draws one in place of the
        method's, and the column ``atmosphere`` gives its index.
    landing : bool, optional
        Whether to follow each impact to the ground, and give the columns ``landing_latitude``,
        ``landing_longitude``, ``landing_speed`` and ``landing_tof``.

    Returns
    -------
    MonteCarloResult

    Raises
    ------
    ValueError
        If a value is out of range or would do nothing, or `covariance` is not one.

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
    >>> result = hd.monte_carlo(orbit, method, 1000, density_sigma=0.2, seed=1)
    >>> result.probabilities["escape"].count
    1000
    """
    model, start = unpack(orbit, method, guided=True)
    if tof is not None:
        refuse_guidance(method, "monte_carlo with a tof")
    count = _whole_number("samples", samples, 1)
    confidence = _confidence(confidence)
    engine = model.engine
    if atmospheres is not None:
        engine = engine._replace(air=profiles(atmospheres, method, model.geometry.central)[0])
    trials = Trials(
        model._replace(engine=engine),
        np.append(start.r, start.v),
        covariance_root(covariance),
        log_sigma("density_sigma", density_sigma, method.atmosphere),
        log_sigma("ballistic_sigma", ballistic_sigma, method.atmosphere),
        None if tof is None else _seconds_ahead(tof),
        secrets.randbits(63) if seed is None else _whole_number("seed", seed, 0),
        keep_samples,
        atmospheres is not None,
        bool(landing),
    )
    check_start(model.engine, start.r, start.v)
    warn_of(warnings_of_drag_before(model, start))

    summary, columns = _run(trials, count, workers, client, chunk_size, progress)
    warn_of(summary.warnings, count, "samples")
    effect = (
        "They have no outcome, so they widen every confidence interval and the spreads lack them."
    )
    failures = warn_of_failures(summary.statuses, count, "samples", effect)
    return MonteCarloResult(
        probabilities={
            name: _probability(int(times), sum(failures.values()), count, confidence)
            for name, times in zip(OUTCOMES[:FAILED], summary.outcomes[:FAILED], strict=True)
        },
        spreads=_spreads(summary),
        failures=failures,
        samples=_table(columns, trials.seed) if keep_samples else None,
        count=count,
        confidence=confidence,
        seed=trials.seed,
    )


def _run(
    trials: Trials,
    count: int,
    workers: int | None,
    client: Any,
    chunk_size: int | None,
    progress: bool | None,
) -> tuple[Summary, Columns]:
    if chunk_size is None:
        chunk_size = BLOCK if client is None else _CLUSTER_CHUNK
    step = BLOCK * -(-_whole_number("chunk_size", chunk_size, 1) // BLOCK)
    if trials.keep_samples:
        _check_room(count)
    if step > _LONGEST_CHUNK and count > _LONGEST_CHUNK:
        raise ValueError(
            f"chunk_size = {chunk_size} would be one task of hours, with no progress shown and no "
            f"other core at work. Pass at most {_LONGEST_CHUNK:,}, or leave it out."
        )
    chunks = (range(first, min(first + step, count)) for first in range(0, count, step))
    if client is None:
        results = on_threads(trials.run, chunks, worker_count(workers))
    elif workers is None:
        results = on_cluster(trials.run, chunks, client)
    else:
        raise ValueError(
            f"workers = {workers} would do nothing with a client. Leave it out, and size the "
            "cluster instead."
        )

    total, done = None, 0
    columns: Columns = {}
    with closing(results), ProgressBar(count, progress) as bar:
        for summary, blocks in results:
            for number, block in enumerate(blocks):
                first = done + number * BLOCK
                store(block, columns, slice(first, first + BLOCK), count)
            total = summary if total is None else total + summary
            done = int(total.outcomes.sum())
            bar.update(done)
    assert total is not None
    return total, columns


def _table(columns: Columns, seed: int) -> QTable:
    from astropy.table import QTable  # slow to import

    named = {name: x << UNITS[name] if name in UNITS else x for name, x in columns.items()}
    named["outcome"] = np.array(OUTCOMES)[columns["outcome"]]
    return QTable(named, copy=False, meta={"seed": seed})


def _probability(times: int, failed: int, count: int, confidence: float) -> Probability:
    from scipy.special import betaincinv  # slow to import

    tail = (1 - confidence) / 2
    most = times + failed
    low = betaincinv(times, count - times + 1, tail) if times else 0.0
    high = betaincinv(most + 1, count - most, 1 - tail) if most < count else 1.0
    return Probability(times, times / count, float(low), float(high))


def _spreads(summary: Summary) -> dict[str, Spread]:
    tallies = dict(summary.tallies)
    eastward = tallies.pop(EASTWARD, None)
    # Rounding alone must not move a footprint in the west to beyond 180°.
    if eastward and eastward[0].std() < 0.999 * tallies["landing_longitude"][0].std() - 1e-9:
        tallies["landing_longitude"] = eastward
    return {name: Spread(parts, UNITS[name]) for name, parts in tallies.items()}


def _check_room(count: int) -> None:
    """The system would lend the memory for the table, and run out of it hours later."""
    memory = (
        os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        if hasattr(os, "sysconf")
        else 2**40
    )
    if (needed := count * _BYTES_A_SAMPLE) > 2 * memory:
        raise ValueError(
            f"samples = {count:,} would make a table of {needed / 1e9:,.0f} GB, which is far more "
            "than the memory. Pass keep_samples=False for the summaries alone, or draw fewer."
        )


def _whole_number(name: str, value: Any, least: int) -> int:
    """Takes 1e6 too."""
    whole = isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
    if not whole or isinstance(value, bool) or value < least:
        raise ValueError(f"{name} = {value!r:.100}. Pass a whole number from {least} up.")
    return int(value)


def _confidence(given: Any) -> float:
    level = pure_number("confidence", given)
    if not 0 < level < 1:
        raise ValueError(f"confidence = {given} is not between 0 and 1. For 95 %, pass 0.95.")
    return level


def _seconds_ahead(tof: Any) -> float:
    seconds = seconds_of("tof", tof)
    if seconds < 0:
        raise ValueError(
            f"tof = {as_duration(tof)} is negative, and outcomes lie ahead. Pass a later time, or "
            "None for the end of the pass."
        )
    return seconds
