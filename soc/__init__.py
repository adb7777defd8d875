"""Accelerators as peripherals of a LiteX SoC."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .accelerator import add_accelerator

__all__ = ["add_accelerator"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a host can read the register map without importing LiteX.
    if name != "add_accelerator":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .accelerator import add_accelerator

    return add_accelerator
