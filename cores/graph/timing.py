"""How long logic takes, which decides how many adders fit between two registers."""

from dataclasses import dataclass

from .nodes import Node, Product, Sum, Table

# Picoseconds for a register's output and set-up, for entering and leaving an adder with the routing to
# it, and for each bit of carry. The iCE40 HX's and the grade-6 ECP5's are fitted to nextpnr's results.
# No open router times the 7-series, so its figures are only estimates.
_DELAYS = {"ice40": (800, 1500, 150), "ecp5": (1300, 1750, 36), "xc7": (900, 1100, 30)}
INVERTER = 900  # a LUT and the routing to it, on the iCE40
DEFAULT_MHZ = {"ice40": 175, "ecp5": 160, "xc7": 250}


@dataclass(frozen=True)
class Timing:
    adder: int
    carry: int
    budget: int  # for the logic of one clock. A single node may exceed it

    @classmethod
    def of(cls, family: str, clock_mhz: float | None = None) -> "Timing":
        register, adder, carry = _DELAYS[family]
        return cls(adder, carry, int(1_000_000 / (clock_mhz or DEFAULT_MHZ[family])) - register)

    @property
    def depth(self) -> int:
        """Adders of a usual width that fit in a clock."""
        return max((self.budget - 12 * self.carry) // self.adder, 1)

    def through(self, node: Node) -> int:
        """A node's delay, without its carry chain. Multipliers and large tables take a whole clock."""
        if isinstance(node, Sum):
            return self.adder * node.adders
        if isinstance(node, Table) and node.bits <= 5:
            return self.adder
        return max(self.budget, self.adder) if isinstance(node, Table | Product) else 0
