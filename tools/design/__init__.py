"""From flags and design files to named plans."""

from .design import Design

__all__ = ["Design"]
