"""The registers behind a coefficient port."""

from collections.abc import Sequence

from migen import If, Module, Signal

from ..arithmetic import Word
from ..core import Core
from ..graph import Circuit, GraphModule


class CoefficientBank(Module):
    """Takes words from `core`'s port, and changes what the datapath sees only while that is idle.

    A word passes three registers: written, committed, in use. So a host may write the next kernel at any
    time, even while a committed one waits for its frame. `circuit` makes the values in use from the
    committed words, which are its inputs; its own registers are the third set. Reset commits `initial`.

    values   out: `circuit`'s outputs.
    hold     out: no new frame may start, as a commit has not reached `values` yet.
    idle     in: no accepted sample still needs `values`, and none will while `hold` is high.
    """

    def __init__(self, core: Core, circuit: Circuit, initial: Sequence[int]) -> None:
        self.hold = Signal(name="coeff_hold")
        self.idle = Signal(name="coeff_idle")
        loading = Signal(name="coeff_loading")
        self.submodules.network = network = GraphModule(circuit, ce=loading)
        self.values: list[Word] = network.outputs

        # Acting a clock late lets a commit include a write in the same clock.
        commit = Signal(reset=1, name="coeff_committing")
        self.sync += commit.eq(core.coeff_commit)
        for address, (word, value) in enumerate(zip(network.inputs, initial, strict=True)):
            written = Signal(len(word), reset=value % (1 << len(word)), name=f"coeff{address}_written")
            committed = Signal(len(word), reset_less=True, name=f"coeff{address}")
            self.sync += [
                If(core.coeff_write & (core.coeff_addr == address), written.eq(core.coeff_data)),
                If(commit, committed.eq(written)),
            ]
            self.comb += word.bits.eq(committed)

        # One bit for each clock of loading that is still due.
        due = Signal(circuit.latency, name="coeff_due")
        self.sync += [
            If(commit, due.eq((1 << len(due)) - 1)).Elif(loading, due.eq(due >> 1)),
            loading.eq(due[0] & self.idle),
        ]
        self.comb += self.hold.eq(commit | due[0] | loading)
