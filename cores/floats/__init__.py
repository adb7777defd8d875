"""Floating-point results: an exact integer sum, rounded once. `model` says what, `normaliser` builds it."""

from .model import round_to_f32, to_float

__all__ = ["round_to_f32", "to_float"]
