"""The graph's nodes. Values are unbounded integers, and time is counted in samples, not clocks."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ..digits import twos

if TYPE_CHECKING:
    from .analysis import Analysis


_ENDLESS = 1 << 14  # more bits than any node has


class Term(NamedTuple):
    """sign · 2**shift · (the value that `node` had `delay` samples ago)."""

    node: int
    shift: int = 0
    sign: int = 1
    delay: int = 0

    def __neg__(self) -> "Term":
        return Term(self.node, self.shift, -self.sign, self.delay)

    def __lshift__(self, bits: int) -> "Term":
        return Term(self.node, self.shift + bits, self.sign, self.delay)

    def delayed(self, samples: int) -> "Term":
        return Term(self.node, self.shift, self.sign, self.delay + samples)

    def within(self, outer: "Term") -> "Term":
        """`outer`, with this term standing for its node."""
        return Term(self.node, self.shift + outer.shift, self.sign * outer.sign, self.delay + outer.delay)

    @property
    def weight(self) -> int:
        return self.sign << self.shift


@dataclass(frozen=True)
class Input:
    low: int
    high: int
    terms: tuple[Term, ...] = ()


@dataclass(frozen=True)
class Sum:
    """floor((Σ terms + constant) / 2**right_shift). With one positive term and no constant, only wires."""

    terms: tuple[Term, ...]
    constant: int = 0
    right_shift: int = 0

    @cached_property
    def carrier(self) -> Term | None:
        """The positive term that reaches lowest, unless a constant (or zero, in a negation) does."""
        lowest = min(
            (term for term in self.terms if term.sign > 0), key=lambda term: term.shift, default=None
        )
        return None if lowest is None or self._constant_shift < lowest.shift else lowest

    @cached_property
    def chain_start(self) -> int:
        """Where the carry chain starts. The bits below are the carrier's own, and need no logic."""
        shifts = [term.shift for term in self.terms]
        if self.carrier:
            shifts.remove(self.carrier.shift)
            shifts.append(self._constant_shift)
        return min(shifts, default=_ENDLESS)

    @property
    def passing_bits(self) -> int:
        """How many of the result's low bits are below the carry chain."""
        return max(self.chain_start - self.right_shift, 0)

    @property
    def _constant_shift(self) -> int:
        return twos(self.constant) if self.constant else _ENDLESS

    @cached_property
    def adders(self) -> int:
        """Two-input adders, counting a negation as one."""
        if not self.terms:
            return 0
        return len(self.terms) - 1 + (self.constant != 0 or all(term.sign < 0 for term in self.terms))


@dataclass(frozen=True)
class Product:
    """The one term times `factor`, left to the synthesiser as a `*`."""

    terms: tuple[Term, ...]
    factor: int


@dataclass(frozen=True)
class Table:
    """`values[address]`, where the address is `bits` bits of the one plain term, from bit `start` up."""

    terms: tuple[Term, ...]
    start: int
    bits: int
    values: tuple[int, ...]


@dataclass(frozen=True)
class Line:
    """The value that the one plain term had a video line earlier, kept in block RAM."""

    terms: tuple[Term, ...]


Node = Input | Sum | Product | Table | Line
_TYPES: dict[str, Any] = {kind.__name__.lower(): kind for kind in (Input, Sum, Product, Table, Line)}


@dataclass(frozen=True)
class Graph:
    """Nodes, each after those that it uses, and the positive terms that are the outputs."""

    nodes: tuple[Node, ...]
    outputs: tuple[Term, ...]

    @cached_property
    def inputs(self) -> tuple[int, ...]:
        return tuple(index for index, node in enumerate(self.nodes) if isinstance(node, Input))

    @cached_property
    def analysis(self) -> "Analysis":
        """Each node's range, and each output as a linear form."""
        from .analysis import Analysis

        return Analysis(self)

    @property
    def adders(self) -> int:
        return sum(node.adders for node in self.nodes if isinstance(node, Sum))

    @property
    def multipliers(self) -> int:
        return sum(isinstance(node, Product) for node in self.nodes)

    @property
    def line_bits(self) -> int:
        """Bits that the line delays hold for each sample of a line."""
        return sum(self.analysis.width(at) for at, node in enumerate(self.nodes) if isinstance(node, Line))

    def pruned(self) -> "Graph":
        """The graph without the nodes that no output needs. Inputs stay."""
        used = {term.node for term in self.outputs} | set(self.inputs)
        for index in reversed(range(len(self.nodes))):
            if index in used:
                used.update(term.node for term in self.nodes[index].terms)
        if len(used) == len(self.nodes):
            return self
        place = {old: new for new, old in enumerate(sorted(used))}

        def moved(terms: tuple[Term, ...]) -> tuple[Term, ...]:
            return tuple(term._replace(node=place[term.node]) for term in terms)

        nodes = tuple(replace(self.nodes[old], terms=moved(self.nodes[old].terms)) for old in place)
        return Graph(nodes, moved(self.outputs))

    def to_dict(self) -> dict[str, Any]:
        """JSON data. A term is [node, shift, sign, delay]."""
        nodes = []
        for node in self.nodes:
            entry = {"type": type(node).__name__.lower()}
            for field in fields(node):
                if (value := getattr(node, field.name)) != field.default:
                    entry[field.name] = _plain(value)
            nodes.append(entry)
        return {"nodes": nodes, "outputs": _plain(self.outputs)}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Graph":
        nodes: list[Node] = []
        for entry in data["nodes"]:
            values = {key: value for key, value in entry.items() if key != "type"}
            values["terms"] = _read_terms(values.get("terms", ()), len(nodes))
            if "values" in values:
                values["values"] = tuple(values["values"])
            nodes.append(_TYPES[entry["type"]](**values))
        return cls(tuple(nodes), _read_terms(data["outputs"], len(nodes)))


def _plain(value: Any) -> Any:
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _read_terms(entries: Any, nodes: int) -> tuple[Term, ...]:
    terms = tuple(Term(*map(int, entry)) for entry in entries)
    for term in terms:
        if not (0 <= term.node < nodes and 0 <= term.shift < 4096 and 0 <= term.delay < 512):
            raise ValueError(f"{term} is out of range")
        if abs(term.sign) != 1:
            raise ValueError(f"{term} has no sign")
    return terms
