"""What a node costs: in the paper's model, in an FPGA family's logic cells, or in an ASIC's gates."""

from dataclasses import dataclass

from .operations import Operation

RESOLUTION = 8  # every price is a multiple of 1/8, so costs add up exactly and scale to integers


@dataclass(frozen=True)
class Prices:
    """The price of one bit of each thing."""

    unit: str
    register: float  # a flip-flop alone
    adder: float  # a bit of a carry chain alone
    registered_adder: float  # both, which share a cell on an FPGA
    third_input: float = 0  # more for a three-input adder's row of compressors
    inverter: float = 0  # more for a subtracted operand
    shift_register: float | None = None  # a delay of any length, where LUTs can be one
    table: float | None = None  # a registered LUT, where there are LUTs
    table_inputs: int = 4
    fused_tables: bool = False  # a carry chain's own LUT has room for a table besides the other operand
    passed_share: float = 1  # of the flip-flops of bits that pass an adder; others merge with their twins
    literal: bool = False  # the paper's widths, and its adders, which span the whole of their result

    def node(self, operation: Operation, widths: list[int], width: int, registered: bool) -> float:
        """The cost of `operation`, whose terms have `widths` and whose result has `width` bits."""
        terms = operation.terms
        if len(terms) == 1:
            return width * self.register * registered
        # Low bits that only one added term has pass the adder untouched.
        order = sorted(terms, key=lambda term: term.shift)
        passed = order[1].shift if order[0].sign > 0 and not self.literal else 0
        chain = max(width - passed, min(*widths, width))
        cost = self.adder_bits(chain, width, registered) + operation.right_shift * self.adder
        cost += self.inverter * sum(bits for term, bits in zip(terms, widths, strict=True) if term.sign < 0)
        return cost + self.third_input * (len(terms) - 2) * chain

    def adder_bits(self, chain: int, width: int, registered: bool) -> float:
        """A result of `width` bits, of which `chain` come from a carry chain."""
        if not registered:
            return chain * self.adder
        return chain * self.registered_adder + (width - chain) * self.register * self.passed_share


MODELS = {
    # Two 5-input LUTs share a Virtex-6 cell.
    "paper": Prices("logic elements", 1, 1, 1, shift_register=1, table=0.5, table_inputs=5, literal=True),
    # The carry logic cannot invert, so a subtracted operand takes LUTs of its own about half the time.
    "ice40": Prices("logic cells", 1, 1, 1, third_input=2, inverter=0.5, table=1),
    "ecp5": Prices("logic cells", 1, 1, 1, third_input=2, table=1, passed_share=0.5),
    # A cell is a 6-input LUT, or two 5-input ones with the same inputs, and two flip-flops.
    "xc7": Prices(
        "logic cells",
        0.5,
        1,
        1,
        third_input=1,
        shift_register=1,
        table=0.5,
        table_inputs=5,
        fused_tables=True,
        passed_share=0.5,
    ),
    # In two-input NAND gates: round figures for a standard-cell flip-flop, full adder and inverter.
    "asic": Prices("gate equivalents", 5, 6, 11, third_input=6, inverter=0.75),
}
