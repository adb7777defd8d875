"""Every recipe is correct, and the search finds the known structures."""

from random import Random

import numpy as np
import pytest
from support.reference import random_filter

from liteconv.cores import Filter, SampleType
from liteconv.cores.convolvers.datapath import kernel_taps
from liteconv.cores.graph import GraphBuilder, prove
from liteconv.cores.optimiser import Search, share
from liteconv.cores.optimiser.emit import Emitter, TreeStyle
from liteconv.cores.optimiser.recipe import Recipe


def test_every_recipe_computes_the_kernel(rng):
    choices = Random(1)
    for _ in range(250):
        kernel = np.array(random_filter(rng, largest=6)[0])
        if rng.random() < 0.3:
            kernel = np.outer(kernel[:, 0], np.convolve(kernel[0] % 9, [1, rng.choice([1, -1])]))
        recipe, lanes = Recipe().varied(choices, 1.0), int(rng.integers(1, 4))
        sharing, (signal,), _ = recipe.sums([kernel.tolist()], "ecp5", {})
        builder = GraphBuilder()
        inputs = [[builder.input(0, 255) for _ in kernel] for _ in range(lanes)]
        emitter = Emitter(builder, sharing.sums, inputs, TreeStyle(2, orient=recipe.orient), choices)
        graph = builder.finish([emitter.output(signal, lane) or builder.constant(0) for lane in range(lanes)])
        prove(graph, [kernel_taps(kernel.tolist(), lane, lanes) for lane in range(lanes)])
        # Nothing may cancel from outside the window, where a line's neighbours are not its own.
        reach = []
        for node in graph.nodes:
            reach.append(max((reach[term.node] + term.delay for term in node.terms), default=0))
        assert all(reach[t.node] + t.delay <= -(-(kernel.shape[1] - 1) // lanes) for t in graph.outputs)


@pytest.mark.parametrize(
    ("kernel", "adders"), [("an82", 8), ("gaussian:3", 4), ("gaussian:5", 10), ("sobel-x", 3), ("box:8", 10)]
)
def test_known_structures_are_found(kernel, adders):
    assert Filter(kernel).plan("shared", family="xc7").manifest()["adders"] <= adders


def test_the_search_is_repeatable(rng):
    kernel = rng.integers(-200, 200, (4, 4)).tolist()
    first, second = (Search([kernel], SampleType("u", 8)).run(0.2) for _ in range(2))
    assert first == second


def test_a_matrix_shares_its_sums():
    rows = [[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1], [0, 0, 0, 0]]
    builder = GraphBuilder()
    *outputs, nothing = share(builder, rows, [builder.input(-8, 7) for _ in range(4)])
    graph = builder.finish(outputs)
    prove(graph, [{(index, 0, 0): weight for index, weight in enumerate(row)} for row in rows[:4]])
    assert nothing is None and graph.adders <= 8
