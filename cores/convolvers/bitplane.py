"""Altera's AN 82: factor out the common constant, sum the taps of each coefficient bit, join the planes."""

import math

from ..graph import GraphBuilder
from .datapath import Datapath, Request


def design(request: Request) -> Datapath:
    builder = GraphBuilder()
    taps = list(request.taps(request.rows(builder)))
    common = math.gcd(*(weight for weight, _ in taps)) or 1
    sizes = [(abs(weight) // common, pixel if weight > 0 else -pixel) for weight, pixel in taps]
    planes = []
    for bit in range(max((size for size, _ in sizes), default=0).bit_length()):
        if members := [pixel for size, pixel in sizes if size >> bit & 1]:
            planes.append(builder.sum(members) << bit)
    return request.datapath(builder.finish([builder.times(builder.sum(planes), common)]))
