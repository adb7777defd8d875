"""The default architecture: one shared shift-and-add graph, the smallest that the optimiser finds."""

from ..optimiser import best_circuit
from .datapath import Datapath, Request


def design(request: Request) -> Datapath:
    return Datapath(best_circuit([request.kernel], request.input, request.lanes, request.family))
