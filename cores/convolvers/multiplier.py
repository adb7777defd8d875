"""The baseline: a window of registers, one constant `*` for each tap, and a pipelined adder tree."""

from ..graph import GraphBuilder, Term
from .datapath import Datapath, Request


def design(request: Request) -> Datapath:
    builder = GraphBuilder()
    products = [builder.product(pixel, weight) for weight, pixel in request.taps(request.rows(builder))]
    return request.datapath(builder.finish([balanced_tree(builder, products)]), depth=1)


def balanced_tree(builder: GraphBuilder, terms: list[Term]) -> Term:
    """Add neighbours in pairs, level by level."""
    while len(terms) > 1:
        terms = [builder.add(*terms[at : at + 2]) for at in range(0, len(terms), 2)]
    return builder.add(*terms)
