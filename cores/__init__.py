"""Maths, optimisers, exact models and Migen gateware. Nothing here touches files or processes."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import DesignError

if TYPE_CHECKING:
    from .arrays.transform import Transform
    from .composite.bank import Bank
    from .composite.chain import Chain
    from .filters.filter import Filter
    from .mcm.block import MultiplierBlock
    from .plan import Plan
    from .samples import SampleType
    from .shortconv.convolution import ShortConvolution

__all__ = [
    "Bank",
    "Chain",
    "DesignError",
    "Filter",
    "MultiplierBlock",
    "Plan",
    "SampleType",
    "ShortConvolution",
    "Transform",
]

# Loaded on first use, so that the command line starts without NumPy and Migen.
_HOMES = {
    "Bank": ".composite.bank",
    "Chain": ".composite.chain",
    "Filter": ".filters.filter",
    "MultiplierBlock": ".mcm.block",
    "Plan": ".plan",
    "SampleType": ".samples",
    "ShortConvolution": ".shortconv.convolution",
    "Transform": ".arrays.transform",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
