"""The stream ports around a short convolution's datapath."""

from collections.abc import Sequence

from litex.soc.interconnect import stream
from migen import Cat, If, Signal

from ..arithmetic import Pipeline, Word
from ..core import Core
from ..graph import Circuit
from ..interface import Interface
from ..programmable.bank import CoefficientBank
from ..programmable.products import Products
from .division import ExactDivision


class ShortConvolutionCore(Core):
    """Each beat gives one beat, with its framing unchanged. A frame starts at `sink.first`."""

    def __init__(
        self,
        interface: Interface,
        taps: Circuit,
        products: Products,
        division: ExactDivision,
        initial: Sequence[int],
    ) -> None:
        super().__init__(interface)
        sink, sample = self.sink, interface.sink.type
        self.submodules.bank = bank = CoefficientBank(self, taps, initial)
        self.submodules.skid = skid = stream.PipeReady(self.source.description)
        self.submodules.pipeline = pipeline = Pipeline(skid.sink.ready)

        data = pipeline.register(sink.data, "block")
        samples = [Word.of(data[at : at + sample.bits], sample) for at in range(0, len(data), sample.bits)]
        results = [division.build(pipeline, word) for word in products.build(pipeline, samples, bank.values)]
        latency = 1 + products.latency + division.adders

        valids = [sink.valid & sink.ready]
        for _ in range(latency):
            valids.append(pipeline.register(valids[-1], "valid", reset=True))
        marks = pipeline.delay(Cat(sink.first, sink.last, sink.eol), latency, "marks")
        started = Signal(name="started")
        self.sync += If(valids[0], started.eq(1))
        between = pipeline.wire(~started | (sink.valid & sink.first), "between_frames")
        self.comb += [
            sink.ready.eq(pipeline.ce & ~(between & bank.hold)),
            bank.idle.eq(between & (Cat(*valids[1 : 2 + products.before.latency]) == 0)),
            skid.sink.valid.eq(valids[-1]),
            Cat(skid.sink.first, skid.sink.last, skid.sink.eol).eq(marks),
            skid.sink.data.eq(Cat(*(word.fit(interface.source.type.bits) for word in results))),
            skid.source.connect(self.source),
        ]
