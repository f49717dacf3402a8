"""The kernels, bound to a body and its air, and the errors and warnings of their statuses."""

from ._air import Airs
from ._engine import PER_KM, Aero, Engine, Until
from ._force_model import ForceModel
from ._geometry import Approaches, Asymptotes, Conditions, Geometry, node_and_apse
from ._gravity import RealGravity, check_field, pole_date
from ._legs import UNRECORDED, Legs, Recorder, Survey
from ._verdicts import (
    AIR_TOO_HIGH,
    WARNINGS,
    air_too_high,
    check,
    check_start,
    has_state,
    refusal,
    warn_of_failures,
)
from ._warnings import (
    Warnings,
    each_warning_once,
    warn_of,
    warnings_of,
    warnings_of_air,
    warnings_of_starts,
)
from ._workers import on_cluster, on_threads, worker_count

__all__ = [
    "AIR_TOO_HIGH",
    "PER_KM",
    "UNRECORDED",
    "WARNINGS",
    "Aero",
    "Airs",
    "Approaches",
    "Asymptotes",
    "Conditions",
    "Engine",
    "ForceModel",
    "Geometry",
    "Legs",
    "RealGravity",
    "Recorder",
    "Survey",
    "Until",
    "Warnings",
    "air_too_high",
    "check",
    "check_field",
    "check_start",
    "each_warning_once",
    "has_state",
    "node_and_apse",
    "on_cluster",
    "on_threads",
    "pole_date",
    "refusal",
    "warn_of",
    "warn_of_failures",
    "warnings_of",
    "warnings_of_air",
    "warnings_of_starts",
    "worker_count",
]
