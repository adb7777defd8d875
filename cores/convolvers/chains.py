"""Transposed filters, along a row and down the lines, for the architectures that are made of them."""

from collections.abc import Iterable, Mapping, Sequence

from ..graph import GraphBuilder, Term


def along_row(multiples: Mapping[int, Term], row: Sequence[int]) -> list[Term]:
    """The taps for one row of weights. The leftmost weight meets the oldest sample."""
    return [multiples[weight].delayed(age) for age, weight in enumerate(reversed(row)) if weight]


def down_lines(builder: GraphBuilder, rows: Iterable[Sequence[Term]]) -> Term:
    """Sum each row's taps, from the top, with a line delay between one row and the next."""
    total: Term | None = None
    for taps in rows:
        above = [] if total is None else [builder.line(total)]
        if taps or above:
            total = builder.add(*above, *([builder.sum(taps)] if taps else []))
    return builder.sum([total])
