"""From a network to the adder graph: as a circuit of its own, or as part of a larger graph."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from ..graph import Circuit, Graph, GraphBuilder, Sum, Term
from .budget import Budget
from .costs import MODELS
from .methods import solve
from .network import Network, Node
from .operations import odd_part, twos
from .problem import Problem, targets_of
from .tables import Chunk, chunks, halves, levels


def add_multiples(
    builder: GraphBuilder,
    x: Term,
    constants: Iterable[int],
    *,
    span: tuple[int, int] = (0, 255),
    family: str = "ecp5",
    method: str = "optimal",
    adder_inputs: int = 2,
    steps: int = 200_000,
) -> dict[int, Term]:
    """Add one shared block to `builder`, and return the term for `x` times each non-zero constant.

    `span`, the range of `x`, only weighs the choices, unless the method uses tables. The search takes
    about `steps` microseconds at most, and its result is remembered.
    """
    constants = list(constants)
    problem = Problem(targets_of(constants), *span, MODELS[family], adder_inputs)
    products = _Emitter(builder, x, problem).emit(_remembered(problem, method, steps))
    return {constant: _scaled(products, constant) for constant in constants if constant}


@lru_cache(maxsize=256)
def _remembered(problem: Problem, method: str, steps: int) -> Network:
    return solve(replace(problem), method, Budget(steps)).network  # a copy, so that its memo is not kept


def _scaled(products: dict[int, Term], constant: int) -> Term:
    product = products[odd_part(constant)] << twos(constant)
    return product if constant > 0 else -product


def block_circuit(problem: Problem, network: Network, constants: Sequence[int]) -> Circuit:
    """One output for each constant, with the registers where the network has them."""
    problem = replace(problem, last_stage=network.stages)
    builder = GraphBuilder()
    emitter = _Emitter(builder, builder.input(problem.low, problem.high), problem)
    products = emitter.emit(network)
    graph = builder.finish(_scaled(products, c) if c else builder.constant(0) for c in constants)
    return _pinned(graph, builder, emitter.clocks, problem.clocks(0, network.stages))


def _pinned(graph: Graph, builder: GraphBuilder, clocks: dict[int, int], latency: int) -> Circuit:
    """Give the finished graph the network's timing. Signs may have added nodes, and left others unused."""
    known = {node: index for index, node in enumerate(builder.nodes)}
    origins: list[int] = []  # where each node was in the builder
    stages: list[int] = []
    for node in graph.nodes:
        terms = tuple(term._replace(node=origins[term.node]) for term in node.terms)
        origins.append(known[replace(node, terms=terms)])
        turned = replace(node, terms=tuple(sorted(-term for term in terms)))
        if origins[-1] in clocks or not terms:
            stages.append(clocks.get(origins[-1], 0))
        elif len(terms) > 1:  # a subtraction turned round takes the place of the original
            stages.append(clocks[known[turned]])
        else:  # a negation comes last, and takes a clock of its own after a last-stage adder
            stages.append(max(latency - 1, stages[node.terms[0].node] + bool(node.terms[0].node)))
    busy = [stage + 1 for stage, node in zip(stages, graph.nodes, strict=True) if node.terms]
    return Circuit(graph, tuple(stages), max([latency, *busy]))


class _Emitter:
    """Copies a network's adders and tables into a graph. Its registers are left to the graph's timing."""

    def __init__(self, builder: GraphBuilder, x: Term, problem: Problem) -> None:
        self.builder, self.problem = builder, problem
        self.terms = {(0, 1): x}
        self.clocks: dict[int, int] = {}  # during which each new node computes

    def emit(self, network: Network) -> dict[int, Term]:
        """The term for each value, from the last stage that has it."""
        for node in network.nodes:
            sources = [self.terms[key] for key in node.reads]
            if node.kind == "table":
                address = sources[0]
                if address.weight != 1:
                    address = self._at(node.stage - node.span, self.builder.node(Sum((address,))))
                term = self._tree(node, address, chunks(self.problem, node.reads[0][1]))
            elif node.kind == "adder":
                terms, right_shift = node.operation
                operands = [s.within(Term(0, t.shift, t.sign)) for s, t in zip(sources, terms, strict=True)]
                term = self._at(node.stage, self.builder.add(*operands, right_shift=right_shift))
            else:
                term = sources[0]
            self.terms[node.key] = term
        return {value: term for (_, value), term in self.terms.items()}

    def _tree(self, node: Node, address: Term, parts: list[Chunk]) -> Term:
        since, source = node.reads[0]
        if len(parts) == 1:
            start, bits, _ = parts[0]
            products = [number * (node.value // source) for number in parts[0].numbers]
            term = self.builder.table(address, start, bits, products) << start
        else:
            term = self.builder.add(*(self._tree(node, address, half) for half in halves(parts)))
        return self._at(since + levels(parts), term)

    def _at(self, stage: int, term: Term) -> Term:
        clock = self.problem.clocks(0, stage - 1)
        self.clocks[term.node] = min(clock, self.clocks.get(term.node, clock))
        return term
