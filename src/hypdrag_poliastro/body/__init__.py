"""The body that is flown past: its field, shape and rotation, and the other bodies that pull."""

from ._central import CentralBody
from ._figure import figure_of, parent_of
from ._gravity import GravityField, check_same_body, terms_of
from ._horizon import LocalRows, ground_velocity, local_rows
from ._local_state import LocalState, local_state
from ._matching import attractor_for, body_for, check_body
from ._rotation import Rotation
from ._rotation_constants import field_rotation
from ._third_bodies import (
    GivenBody,
    ThirdBody,
    bind_third_bodies,
    check_third_bodies,
    selected_ephemeris,
)

__all__ = [
    "CentralBody",
    "GivenBody",
    "GravityField",
    "LocalRows",
    "LocalState",
    "Rotation",
    "ThirdBody",
    "attractor_for",
    "bind_third_bodies",
    "body_for",
    "check_body",
    "check_same_body",
    "check_third_bodies",
    "field_rotation",
    "figure_of",
    "ground_velocity",
    "local_rows",
    "local_state",
    "parent_of",
    "selected_ephemeris",
    "terms_of",
]
