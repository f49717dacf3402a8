"""The report of one pass, and the table of many."""

from ._batch import flyby_batch
from ._report import FlybyReport, pass_of
from ._reports import flyby, passes
from ._tables import flattened, store

__all__ = ["FlybyReport", "flattened", "flyby", "flyby_batch", "pass_of", "passes", "store"]
