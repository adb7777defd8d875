"""Many seeded attempts within a budget of steps, so that every machine finds the same circuit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from random import Random
from typing import Any

from ..graph import Circuit, Graph, GraphBuilder, Term, estimate, schedule
from ..graph.schedule import DEPTH
from ..samples import SampleType
from .emit import Emitter, TreeStyle
from .factor import Factoring, common_root
from .pairs import Sharing
from .system import System

Kernel = Sequence[Sequence[int]]

STEPS = 600_000  # about a microsecond each
_LARGEST_FACTORING = 20_000  # rows² · columns + columns² · rows


@dataclass(frozen=True)
class Recipe:
    """The choices behind one attempt. The defaults pre-add rows, share within columns and chain them."""

    roots: bool = False  # take out factors 1 ± z**k that every row has
    direct: bool = False  # leave the columns together, as a window of delayed pixels
    odd_multiples: bool = True
    moves: int = 0
    move_share: float = 0.2
    move_noise: float = 0.5
    additive: float = 1.0
    reach: int = 0
    pair_noise: float = 0.1
    skew: float = 0.1
    spread: float = 0.02
    factor_seed: int = 0
    pair_seed: int = 0
    by_size: float = 0.01
    by_delay: bool = False
    orient: bool = True
    tree_noise: float = 0.0
    tree_seed: int = 0


_CHOICES: dict[str, Sequence[Any]] = {
    "roots": (False, False, True),
    "direct": (False, False, False, True),
    "odd_multiples": (False, True),
    "moves": (0, 1, 2, 3, 5, 8, 30),
    "move_share": (0.0, 0.1, 0.2, 0.35),
    "move_noise": (0.5, 1.5, 3.0),
    "additive": (0.0, 0.5, 1.0),
    "reach": (0, 0, 1, 2, 64),
    "pair_noise": (0.1, 0.5, 1.2),
    "skew": (0.0, 0.1, 0.3),
    "spread": (0.0, 0.02, 0.1),
    "by_size": (0.01, 0.2, 0.5, 1.5),
    "by_delay": (False, True),
    "orient": (False, True, True),
    "tree_noise": (0.0, 0.3, 1.5),
}


def _varied(recipe: Recipe, rng: Random, rate: float) -> Recipe:
    changes: dict[str, Any] = {}
    while not changes:
        for field in fields(Recipe):
            if rng.random() < (rate if field.name in _CHOICES else 2 * rate):
                options = _CHOICES.get(field.name, range(1 << 30))
                changes[field.name] = options[int(rng.random() * len(options))]
    return replace(recipe, **changes)


class _Search:
    def __init__(
        self, kernels: Sequence[Kernel], sample: SampleType, lanes: int, family: str, depth: int
    ) -> None:
        self.kernels, self.sample, self.lanes, self.family, self.depth = kernels, sample, lanes, family, depth
        self.steps = 0

    def system(self, recipe: Recipe) -> System:
        rows = len(self.kernels[0])
        system = System(rows)
        kernels = [[list(reversed(row)) for row in kernel] for kernel in self.kernels]  # by age
        roots: list[list[tuple[int, int]]] = [[] for _ in kernels]
        for index in range(len(kernels) if recipe.roots else 0):
            for sign, gap in ((1, 1), (-1, 1), (1, 2), (1, 4), (1, 8)):
                while any(map(any, kernels[index])) and (quotient := common_root(kernels[index], sign, gap)):
                    kernels[index] = quotient
                    roots[index].append((sign, gap))
        factoring = Factoring(
            system, range(rows), [[w for kernel in kernels for w in kernel[i]] for i in range(rows)]
        )
        factoring.merge(True, odd_multiples=recipe.odd_multiples)
        if not recipe.direct:
            factoring.merge(False, odd_multiples=recipe.odd_multiples)
        height, width = len(factoring.signals), len(factoring.sums)
        if height * width * (height + width) <= _LARGEST_FACTORING:
            factoring.reduce(Random(recipe.factor_seed), recipe.move_share, recipe.move_noise, recipe.moves)
        columns = iter(factoring.finish())
        self.steps += 2 * factoring.steps + 3 * rows * len(factoring.results)
        for kernel, factors in zip(kernels, roots, strict=True):
            total = system.new(((next(columns), age), 1) for age in range(len(kernel[0])))
            for sign, gap in factors:
                total = system.new([((total, 0), 1), ((total, gap), sign)])
            system.outputs.append(total)
        system.flatten()
        return system

    def graph(self, recipe: Recipe) -> Graph:
        system = self.system(recipe)
        sharing = Sharing(system, Random(recipe.pair_seed), additive=recipe.additive)
        sharing.share(reach=recipe.reach, noise=recipe.pair_noise, skew=recipe.skew, spread=recipe.spread)
        builder = GraphBuilder()
        low, high = self.sample.low, self.sample.high
        inputs = [[builder.input(low, high) for _ in range(system.inputs)] for _ in range(self.lanes)]
        style = TreeStyle(self.depth, recipe.by_size, recipe.by_delay, recipe.orient, recipe.tree_noise)
        emitter = Emitter(builder, sharing.sums, inputs, style, Random(recipe.tree_seed))
        outputs = [emitter.output(signal, lane) for lane in range(self.lanes) for signal in system.outputs]
        self.steps += 200 + sharing.steps + 40 * len(builder.nodes)
        return builder.finish(term or builder.constant(0) for term in outputs)


def best_circuit(
    kernels: Sequence[Kernel],
    sample: SampleType,
    lanes: int = 1,
    family: str = "ecp5",
    *,
    depth: int | None = None,
    steps: int = STEPS,
    trim: Callable[[Graph], Graph] | None = None,
) -> Circuit:
    """One circuit for kernels of one shape. Its outputs are, lane by lane, each kernel's sum.

    `trim` may change each graph before it is judged.
    """
    depth = depth or DEPTH[family]
    search = _Search(kernels, sample, lanes, family, depth)
    rng = Random(0)
    seen: set[Graph] = set()
    ranked: list[tuple[float, int, Recipe, Circuit]] = []
    fewest = 1 << 30
    starts = [Recipe(), Recipe(moves=30), Recipe(moves=30, reach=2, roots=True)]
    stale = 0
    while not ranked or (search.steps < steps and stale < 60):
        if starts:
            recipe = starts.pop(0)
        elif search.steps < steps // 3:
            recipe = _varied(Recipe(), rng, 1.0)
        else:
            recipe = _varied(ranked[int(rng.random() ** 3 * len(ranked))][2], rng, 0.12)
        graph = search.graph(recipe)
        stale += 1
        fewest = min(fewest, graph.adders)
        if graph in seen or graph.adders > 1.1 * fewest + 2 * lanes:
            continue
        stale = 0
        seen.add(graph)
        circuit = schedule(trim(graph) if trim else graph, depth, family)
        search.steps += 130 * len(circuit.graph.nodes)
        ranked.append((estimate(circuit, family).area(), len(seen), recipe, circuit))
        ranked = sorted(ranked)[:6]
    return ranked[0][3]


def share(builder: GraphBuilder, rows: Sequence[Sequence[int]], inputs: Sequence[Term]) -> list[Term | None]:
    """Add Σ row[i] · inputs[i] to `builder` for each row, with few adders. A row of zeros gives None."""
    best: tuple[int, System, Sharing] | None = None
    rng = Random(0)
    steps = 0
    for attempt in range(40):
        recipe = _varied(Recipe(), rng, 1.0) if attempt else Recipe()
        system = System(len(inputs))
        factoring = Factoring(system, range(len(inputs)), list(zip(*rows, strict=True)))
        for across in (True, False):
            factoring.merge(across, odd_multiples=recipe.odd_multiples)
        if len(rows) * len(inputs) * (len(rows) + len(inputs)) <= _LARGEST_FACTORING:
            factoring.reduce(rng, recipe.move_share, recipe.move_noise, recipe.moves)
        system.outputs = factoring.finish()
        system.flatten()
        sharing = Sharing(system, rng, additive=recipe.additive)
        sharing.share(reach=0, noise=recipe.pair_noise, skew=recipe.skew, spread=recipe.spread)
        adders = sum(max(len(terms) - 1, 0) for terms in sharing.sums.values())
        if best is None or adders < best[0]:
            best = adders, system, sharing
        steps += 2 * factoring.steps + sharing.steps + 500
        if steps > STEPS // 6:
            break
    assert best
    emitter = Emitter(builder, best[2].sums, [inputs], TreeStyle(), rng)
    return [emitter.output(signal, 0) for signal in best[1].outputs]
