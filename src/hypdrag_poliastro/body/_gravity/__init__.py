"""Gravity fields in spherical harmonics: the class, the standard ones, and their files."""

from .field import GravityField, check_same_body, terms_of

__all__ = ["GravityField", "check_same_body", "terms_of"]
