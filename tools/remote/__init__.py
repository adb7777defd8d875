"""The host's driver. It talks to litex_server, and cannot tell a simulator from a board."""

from .board import connect

__all__ = ["connect"]
