"""SoCs for real boards. Reading this package's table does not import LiteX."""

from .target import BOARDS, Board, Target

__all__ = ["BOARDS", "Board", "Target"]
