"""The output stage, which lets a whole pipeline stall on one flip-flop."""

from migen import Cat, If, Module, Mux, Signal


class OutputQueue(Module):
    """Three words between a pipeline and a consumer that may stall.

    push, data_in       in: store a word.
    room                out, registered: while high, words may be pushed in this clock and the next. So
                        a clock enable that is `room` delayed by one register never overflows the queue.
    valid, data, ready  the consumer's handshake. Nothing here depends combinationally on `ready`.
    """

    def __init__(self, width: int) -> None:
        self.push = Signal(name="queue_push")
        self.data_in = Signal(width, name="queue_in")
        self.room = Signal(name="queue_room")
        self.valid = Signal(name="queue_valid")
        self.data = Signal(width, name="queue_out")
        self.ready = Signal(name="queue_ready")

        level = Signal(3, name="queue_level")  # a thermometer code, so each flag is one flip-flop
        words = [Signal(width, name=f"queue_word{age}", reset_less=True) for age in range(3)]
        pop = self.valid & self.ready
        self.sync += [
            If(self.push, words[0].eq(self.data_in), words[1].eq(words[0]), words[2].eq(words[1])),
            If(self.push != pop, level.eq(Mux(self.push, Cat(1, level[:2]), level[1:]))),
        ]
        self.comb += [
            self.valid.eq(level[0]),
            self.room.eq(~level[1]),
            self.data.eq(Mux(level[2], words[2], Mux(level[1], words[1], words[0]))),
        ]
