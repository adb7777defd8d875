"""The search for the smallest circuit that computes given sums of products.

Each attempt factors the kernels (`factor`), shares common pairs of signed digits (`pairs`) and builds
adder trees (`emit`), by a `recipe` drawn from a seeded generator. `search` keeps the attempt that the
family's cost model likes best, once its registers are placed.
"""

from .search import Search, best_circuit, share

__all__ = ["Search", "best_circuit", "share"]
