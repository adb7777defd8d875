"""The command line, file readers, runners of simulators and synthesis, and the remote client."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import ToolError
    from .remote.board import connect

__all__ = ["ToolError", "connect"]

_HOMES = {"ToolError": ".errors", "connect": ".remote.board"}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts without NumPy.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(_HOMES[name], __name__), name)
