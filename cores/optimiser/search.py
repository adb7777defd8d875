"""Many seeded attempts within a budget of steps, so that every machine finds the same circuit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from random import Random

from ..graph import Circuit, Graph, GraphBuilder, Term, estimate, schedule_for_clock
from ..graph.timing import Timing
from ..samples import SampleType
from .emit import Emitter, TreeStyle
from .recipe import Kernel, Recipe

_OPENINGS = (
    Recipe(),
    Recipe(moves=30),
    Recipe(moves=30, reach=2, roots=True),
    Recipe(blocks=True, roots=True),
)
_KEPT = 6  # attempts that later ones may vary
_PATIENCE = 60  # attempts in a row that give nothing new
# A step is about a microsecond. Larger kernels get more, within these limits.
_STEPS_PER_ADDER = 30_000
_MOST_STEPS = 1_200_000


@dataclass(frozen=True, order=True)
class Attempt:
    area: float
    number: int
    recipe: Recipe = field(compare=False)
    circuit: Circuit = field(compare=False)


class Search:
    """For kernels of one shape. Circuits give, lane by lane, each kernel's sum.

    `trim` may change each graph before it is judged.
    """

    def __init__(
        self,
        kernels: Sequence[Kernel],
        sample: SampleType,
        lanes: int = 1,
        family: str = "ecp5",
        clock_mhz: float | None = None,
        trim: Callable[[Graph], Graph] | None = None,
    ) -> None:
        self._kernels, self._sample, self._lanes = kernels, sample, lanes
        self._family, self._clock_mhz, self._trim = family, clock_mhz, trim
        self._rng = Random(0)
        self._openings = list(_OPENINGS)
        self._seen: set[Graph] = set()
        self._ranked: list[Attempt] = []
        self._fewest = 1 << 30
        self._steps = self._stale = 0

    def run(self, effort: float = 1.0) -> Attempt:
        """Go on until `effort` times the usual budget is spent in all, and return the best so far."""
        while True:
            budget = min(_STEPS_PER_ADDER * self._fewest // self._lanes, _MOST_STEPS)
            if self._ranked and (self._steps >= effort * budget or self._stale >= _PATIENCE):
                return self._ranked[0]
            if self._openings:
                self._try(self._openings.pop(0))
            elif self._steps < budget // 3:
                self._try(Recipe().varied(self._rng, 1.0))
            else:
                parent = self._ranked[int(self._rng.random() ** 3 * len(self._ranked))]
                self._try(parent.recipe.varied(self._rng, 0.12))

    def _try(self, recipe: Recipe) -> None:
        graph = self._graph(recipe)
        self._stale += 1
        self._fewest = min(self._fewest, graph.adders)
        if graph in self._seen or graph.adders > 1.1 * self._fewest + 2 * self._lanes:
            return
        self._stale = 0
        self._seen.add(graph)
        if self._trim:
            self._steps += (150 + 3 * min(len(graph.nodes), 100)) * len(graph.nodes)
            graph = self._trim(graph)
        self._steps += 130 * len(graph.nodes)
        circuit = schedule_for_clock(graph, self._family, self._clock_mhz)
        attempt = Attempt(estimate(circuit, self._family).area(), len(self._seen), recipe, circuit)
        self._ranked = sorted([*self._ranked, attempt])[:_KEPT]

    def _graph(self, recipe: Recipe) -> Graph:
        sharing, signals, steps = recipe.sums(self._kernels, self._family)
        builder = GraphBuilder()
        low, high = self._sample.low, self._sample.high
        inputs = [[builder.input(low, high) for _ in self._kernels[0]] for _ in range(self._lanes)]
        depth = Timing.of(self._family, self._clock_mhz).depth
        style = TreeStyle(depth, recipe.by_size, recipe.by_delay, recipe.orient, recipe.tree_noise)
        emitter = Emitter(builder, sharing.sums, inputs, style, Random(recipe.tree_seed))
        outputs = [emitter.output(signal, lane) for lane in range(self._lanes) for signal in signals]
        self._steps += steps + 40 * len(builder.nodes)
        return builder.finish(term or builder.constant(0) for term in outputs)


def best_circuit(
    kernels: Sequence[Kernel],
    sample: SampleType,
    lanes: int = 1,
    family: str = "ecp5",
    clock_mhz: float | None = None,
) -> Circuit:
    """One circuit for kernels of one shape. Its outputs are, lane by lane, each kernel's sum."""
    return Search(kernels, sample, lanes, family, clock_mhz).run().circuit


def share(builder: GraphBuilder, rows: Sequence[Sequence[int]], inputs: Sequence[Term]) -> list[Term | None]:
    """Add Σ row[i] · inputs[i] to `builder` for each row, with few adders. A row of zeros gives None."""
    kernels = [[[weight] for weight in row] for row in rows]
    rng = Random(0)
    found = [Recipe().sums(kernels, "ecp5")]
    while len(found) < 40 and sum(steps for _, _, steps in found) < _MOST_STEPS // 12:
        found.append(Recipe().varied(rng, 1.0).sums(kernels, "ecp5"))
    sharing, signals, _ = min(found, key=lambda attempt: attempt[0].adders)
    emitter = Emitter(builder, sharing.sums, [inputs], TreeStyle(), rng)
    return [emitter.output(signal, 0) for signal in signals]
