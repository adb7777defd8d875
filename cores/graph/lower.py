"""From a circuit to Migen."""

from migen import Case, Signal

from ..arithmetic import Pipeline, Value, Word, pattern
from ..line_memory import LineMemory, LinePosition
from ..samples import bits_for
from .circuit import LINE_ADVANCE, RAM_LATENCY, Circuit
from .nodes import Input, Line, Product, Sum, Table, Term


class GraphModule(Pipeline):
    """A circuit's hardware.

    ce       in: low freezes every register.
    inputs   in: a `Word` for each input, whose `bits` the owner drives.
    outputs  out: a `Word` for each output, `latency` enabled clocks later.
    active   in, for graphs with line delays: high with each of a line's (at most `line_length`) samples,
             and low between lines. Lines start at least four clocks apart.
    """

    def __init__(self, circuit: Circuit, *, ce: Value = None, line_length: int = 0) -> None:
        super().__init__(ce)
        self.latency = circuit.latency
        self.inputs: list[Word] = []
        self.active = Signal(name="active")
        self._circuit = circuit
        self._line_length = line_length
        self._taps: list[list[Word]] = []  # each node's value, then its copies one, two... clocks later
        self._actives = [self.active]
        self._positions: dict[int, LinePosition] = {}
        for index in range(len(circuit.graph.nodes)):
            self._taps.append([self._node(index)])
        self.outputs = [self._output(term) for term in circuit.graph.outputs]

    def _tap(self, user: int | None, term: Term) -> Word:
        taps = self._taps[term.node]
        count = self._circuit.registers(user, term)
        while len(taps) <= count:
            taps.append(self.hold(taps[-1], name=f"n{term.node}_d{len(taps)}"))
        return taps[count]

    def _output(self, term: Term) -> Word:
        word = self._tap(None, term)
        return word if term.weight == 1 else self.add([(term.weight, word)], name="result")

    def _node(self, index: int) -> Word:
        node = self._circuit.graph.nodes[index]
        low, high = self._circuit.graph.analysis.ranges[index]
        name = f"n{index}"
        if isinstance(node, Input):
            self.inputs.append(Word.new(low, high, name))
            return self.inputs[-1]
        if low == high:
            return Word.constant(low)
        words = [self._tap(index, term) for term in node.terms]
        if isinstance(node, Sum):
            shift = node.right_shift
            operands = [(term.weight, word) for term, word in zip(node.terms, words, strict=True)]
            bounds = low << shift, ((high + 1) << shift) - 1
            total = self.add(operands, node.constant, bounds=bounds, name=name)
            return self.shift_right(total, shift, name + "_shifted")
        if isinstance(node, Product):
            product = self.multiply(words[0], Word.constant(node.factor * node.terms[0].weight), name)
            return self.named(product.fit(bits_for(low, high)), low, high, name)
        if isinstance(node, Table):
            address = self.wire(words[0].field(node.start, node.bits), name + "_address")
            entry = Word.new(min(node.values), max(node.values), name)
            cases = {at: entry.bits.eq(pattern(value, len(entry))) for at, value in enumerate(node.values)}
            self.comb += Case(address, cases)
            return entry
        assert isinstance(node, Line)
        return self._line(words[0], self._circuit.stages[index], name)

    def _line(self, word: Word, stage: int, name: str) -> Word:
        writer, reader = self._position(stage + LINE_ADVANCE), self._position(stage - RAM_LATENCY)
        memory = LineMemory(word.bits, self.ce, writer, reader, name + "_line")
        self.submodules += memory
        return Word(memory.output, word.low, word.high)

    def _position(self, stage: int) -> LinePosition:
        """The place in its line of the sample that is now in `stage`."""
        while len(self._actives) <= stage:
            self._actives.append(self.register(self._actives[-1], "active", reset=True))
        if stage not in self._positions:
            self._positions[stage] = LinePosition(self._line_length, self.ce, self._actives[stage])
            self.submodules += self._positions[stage]
        return self._positions[stage]
