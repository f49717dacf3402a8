"""Map a function over many tasks, on threads or on a Dask cluster, with few in flight."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import partial
from numbers import Integral
from typing import Any, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")

_THREAD = threading.local()
_TASKS_PER_THREAD = 2  # one running, and one ready to follow it


def worker_count(workers: int | None) -> int:
    """The number of threads to use; by default one for each core that this process may use."""
    if workers is None:
        return (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
    if not isinstance(workers, Integral) or workers < 1:
        raise ValueError(
            f"workers = {workers!r}. Pass a whole number from 1 up, or None for all cores."
        )
    return workers


def on_threads(
    function: Callable[[Task], Result], tasks: Iterable[Task], threads: int
) -> Generator[Result]:
    if threads == 1:
        yield from map(function, tasks)
        return
    # A pool for each call leaves no threads behind for a later fork to trip on.
    cancelled = threading.Event()
    with ThreadPoolExecutor(
        threads, initializer=setattr, initargs=(_THREAD, "stop", cancelled)
    ) as pool:
        try:
            yield from _in_order(lambda task: pool.submit(function, task), tasks, lambda: threads)
        finally:
            cancelled.set()


def stop_if_cancelled() -> None:
    """For long tasks to call now and then, since only the main thread sees a Ctrl-C."""
    if (stop := getattr(_THREAD, "stop", None)) and stop.is_set():
        raise CancelledError


def on_cluster(
    function: Callable[[Task], Result], tasks: Iterable[Task], client: Any
) -> Generator[Result]:
    """Dask itself runs a task again if its worker is lost, with the result or before it."""
    if not (hasattr(client, "submit") and hasattr(client, "nthreads")):
        raise TypeError(
            f"client = {client!r:.100} is not a Dask client. Pass distributed.Client(cluster), "
            "or None to run on this machine's threads."
        )
    if getattr(client, "asynchronous", False):
        raise ValueError("client is asynchronous. Pass one made with asynchronous=False.")
    # Were tasks pure, two runs would share them, and one that was cancelled would stop the other.
    submit = partial(client.submit, function, pure=False)
    return _in_order(submit, tasks, lambda: max(sum(client.nthreads().values()), 1))


def _in_order(
    submit: Callable[[Task], Any], tasks: Iterable[Task], count_threads: Callable[[], int]
) -> Generator[Any]:
    """The threads are counted anew with each result, since a cluster can grow and shrink."""
    in_flight: deque[Any] = deque()

    def oldest() -> Any:
        result = in_flight[0].result()
        in_flight.popleft()
        return result

    try:
        threads = count_threads()
        for task in tasks:
            in_flight.append(submit(task))
            while len(in_flight) >= _TASKS_PER_THREAD * threads:
                yield oldest()
                threads = count_threads()
        while in_flight:
            yield oldest()
    finally:
        for future in in_flight:
            future.cancel()
