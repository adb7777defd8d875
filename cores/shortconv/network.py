"""A short convolution's additions as adder graphs: for a block, a tile, or the rows of a filter."""

from collections.abc import Callable, Iterable, Sequence

from ..graph import GraphBuilder, Term
from ..samples import Array
from .bilinear import Bilinear, Stages

Vector = Sequence[Term | None]  # None stands for zero


def apply(builder: GraphBuilder, stages: Stages, vector: Vector) -> Vector:
    """`vector` multiplied by each of `stages` in turn."""
    for stage in stages:
        present = [at for at, term in enumerate(vector) if term is not None]
        vector = _combine(builder, stage[:, present], [term for term in vector if term is not None])
    return vector


def _combine(builder: GraphBuilder, rows: Array, terms: Sequence[Term]) -> Vector:
    return [
        total(
            builder, [builder.times(term, weight) for term, weight in zip(terms, row, strict=True) if weight]
        )
        for row in rows.tolist()
    ]


def apply_to_block(builder: GraphBuilder, stages: Stages, block: Vector) -> Vector:
    """M · block for a vector, or M · block · Mᵀ for a square in raster order, where `stages` make M."""
    size = stages[0].shape[1]
    if len(block) == size:
        return apply(builder, stages, block)
    rows: Iterable[Vector] = [block[start : start + size] for start in range(0, len(block), size)]
    for _ in range(2):
        rows = zip(*[apply(builder, stages, row) for row in rows], strict=True)
    return [term for row in rows for term in row]


def total(builder: GraphBuilder, vector: Vector) -> Term | None:
    return builder.sum(vector) if any(term is not None for term in vector) else None


def filter_rows(
    method: Bilinear,
    columns: Sequence[Sequence[Term]],
    width: int,
    before: GraphBuilder,
    multiply: Callable[[Vector, int, range], Vector],
    after: GraphBuilder,
) -> list[Term]:
    """`method.divisor` times a filter's sum for each lane, by overlap-add.

    `columns[lane][row]` are the pixels of one beat, in `before`; the lanes are a whole number of blocks.
    The kernel is `width` taps wide, and is cut into groups as long as a block. `multiply(operands, row,
    taps)` gives the products, in `after`, for one row and the group at columns `taps`, newest first.
    Products are summed over all rows and groups first, so the additions after them are built only once.
    """
    size = method.size
    blocks = len(columns) // size
    groups = [range(width - 1, -1, -1)[start : start + size] for start in range(0, width, size)]

    def earlier(vectors: Sequence[Vector], block: int) -> Vector:
        beats, source = divmod(block, blocks)
        return [term and term.delayed(-beats) for term in vectors[source]]

    def summed(vectors: Sequence[Vector]) -> Vector:
        return [total(after, terms) for terms in zip(*vectors, strict=True)]

    operands = [
        [apply(before, method.before, row) for row in zip(*columns[start : start + size], strict=True)]
        for start in range(0, len(columns), size)
    ]
    products = [
        [summed([multiply(row, at, taps) for at, row in enumerate(rows)]) for rows in operands]
        for taps in groups
    ]
    results = [
        apply(
            after, method.after, summed([earlier(group, block - age) for age, group in enumerate(products)])
        )
        for block in range(blocks)
    ]
    sums = []
    for block in range(blocks):
        # A narrow kernel leaves the end of the tail at zero, though only by cancellation.
        tail = earlier(results, block - 1)[size : size + width - 1]
        sums += [after.sum([results[block][at], *tail[at : at + 1]]) for at in range(size)]
    return sums
