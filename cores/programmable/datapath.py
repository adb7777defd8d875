"""The programmable architectures: from a beat of columns to each lane's sum, shifted right."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from migen import Cat

from ..arithmetic import Pipeline, Word, select
from ..graph import Circuit, Term
from ..samples import SampleType
from ..shortconv.algorithms import DIRECT, Method, algorithm
from ..shortconv.division import ExactDivision
from ..shortconv.network import apply, filter_rows
from .coefficients import SHIFT
from .products import Bounds, Operands, Products, ProductsBuilder, Vector, product_bounds


@dataclass(frozen=True)
class Datapath:
    """`taps` makes the bank's values from the coefficient words; the last of each is the shift."""

    taps: Circuit
    stages: tuple[Products, ...]
    division: ExactDivision

    @property
    def bounds(self) -> Bounds:
        """The range of a sum before the shift, whatever is loaded."""
        return self.division.low, self.division.high

    @property
    def latency(self) -> int:
        return sum(stage.latency for stage in self.stages) + self.division.adders + SHIFT.bits // 2

    def build(
        self, pipeline: Pipeline, pixels: Sequence[Word], values: Sequence[Word], fraction_bits: int
    ) -> list[Word]:
        """`pixels` go by lane, then by row. Each result is a sum · 2**(fraction_bits - shift)."""
        words = pixels
        for stage in self.stages:
            words = stage.build(pipeline, words, values)
        sums = [self.division.build(pipeline, word) for word in words]
        return [_shifted(pipeline, word, values[-1], fraction_bits) for word in sums]


@cache
def whole_kernel(
    shape: tuple[int, int], lanes: int, sample: SampleType, tap: SampleType, method: Method
) -> Datapath:
    """A word for each coefficient, in raster order."""
    taps = Operands()
    builder, sums = _filter(taps, shape, lanes, (sample.low, sample.high), tap, method)
    taps.output(taps.input(SHIFT.low, SHIFT.high))
    bounds = product_bounds((sample.low, sample.high), (tap.low, tap.high), shape[0] * shape[1])
    return Datapath(
        taps.registered(), (builder.finish(sums),), ExactDivision(algorithm(*method).divisor, *bounds)
    )


@cache
def two_factors(shape: tuple[int, int], lanes: int, sample: SampleType, tap: SampleType) -> Datapath:
    """The words are a column, then a row. Filtering the column first keeps the line buffers narrow."""
    taps = Operands()
    stages = []
    bounds = sample.low, sample.high
    for factor in (shape[0], 1), (1, shape[1]):
        builder, sums = _filter(taps, factor, lanes, bounds, tap, DIRECT)
        stages.append(builder.finish(sums))
        bounds = product_bounds(bounds, (tap.low, tap.high), max(factor))
    taps.output(taps.input(SHIFT.low, SHIFT.high))
    return Datapath(taps.registered(), tuple(stages), ExactDivision(1, *bounds))


class Cost(NamedTuple):
    dsp_blocks: int
    adders: int
    multipliers: int


def row_cost(
    width: int, lanes: int, sample: SampleType, tap: SampleType, method: Method, family: str
) -> Cost:
    """The cost of one row of a kernel, which is enough to rank the methods."""
    datapath = whole_kernel((1, width), lanes, sample, tap, method)
    (products,) = datapath.stages
    adders = products.adders + lanes * datapath.division.adders
    return Cost(products.dsp_blocks(family), adders, len(products.pairs))


def _filter(
    taps: Operands, shape: tuple[int, int], lanes: int, sample: Bounds, tap: SampleType, method: Method
) -> tuple[ProductsBuilder, list[Term]]:
    builder, bilinear = ProductsBuilder(taps), algorithm(*method)
    columns = [[builder.before.input(*sample) for _ in range(shape[0])] for _ in range(lanes)]
    kernel = [[taps.input(tap.low, tap.high) for _ in range(shape[1])] for _ in range(shape[0])]

    def multiply(operands: Vector, row: int, group: range) -> Vector:
        return builder.multiply(
            operands, apply(taps, (bilinear.taps[:, : len(group)],), [kernel[row][at] for at in group])
        )

    return builder, filter_rows(bilinear, columns, shape[1], builder.before, multiply, builder.after)


def _shifted(pipeline: Pipeline, total: Word, shift: Word, fraction_bits: int) -> Word:
    """total · 2**(fraction_bits - shift), with the lowest bit set if any bit fell off the end.

    That sticky bit lets whatever rounds the result tell a tie from a near miss.
    """
    word = pipeline.add([(1 << fraction_bits, total)], name="shifting")
    for at in range(0, SHIFT.bits, 2):
        choices = [
            Cat(word.field(0, min(bits + 1, len(word))) != 0, word.field(bits + 1, len(word) - 1))
            for bits in range(0, 4 << at, 1 << at)
        ]
        bits = pipeline.register(select(pipeline.wire(shift.field(at, 2), "shift"), choices), "shifting")
        word = Word(bits, word.low, word.high)
    return word
