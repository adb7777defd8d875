"""The default architecture: one shared shift-and-add graph, the smallest that the optimiser finds."""

from ..optimiser import best_circuit
from .datapath import Datapath, Request


def design(request: Request) -> Datapath:
    circuit = best_circuit([request.kernel], request.input, request.lanes, request.family, request.clock_mhz)
    return Datapath(circuit)
