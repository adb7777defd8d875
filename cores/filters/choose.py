"""From a filter and options to a plan."""

from ..convolvers import ARCHITECTURES, design
from ..convolvers.datapath import Request
from ..errors import choice
from .filter import Filter
from .options import BuildOptions
from .plan import FilterPlan


def plan_filter(filter: Filter, arch: str, options: BuildOptions) -> FilterPlan:
    if choice("--arch", arch, ("auto", *ARCHITECTURES)) == "auto":
        arch = "shared"
    request = Request(filter.kernel, filter.input, options.lanes, options.family, options.variant)
    return FilterPlan(filter, filter, arch, options, design(arch, request))
