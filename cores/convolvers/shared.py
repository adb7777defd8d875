"""The default architecture."""

from ..graph import GraphBuilder
from .datapath import Datapath, Request


def design(request: Request) -> Datapath:
    builder = GraphBuilder()
    taps = request.taps(request.rows(builder))
    return request.datapath(builder.finish([builder.sum(builder.times(x, weight) for weight, x in taps)]))
