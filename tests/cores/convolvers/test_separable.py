import numpy as np
import pytest
from support.reference import BORDERS, extreme_frame, random_filter, random_frame, reference

from liteconv.cores import Filter
from liteconv.cores.verilog import PRINTERS
from liteconv.tools.simulation import simulate

pytestmark = pytest.mark.parametrize("order", ["columns", "rows"])

RANK_ONE = np.outer([3, -7, 0, 22], [5, 1, -19]).tolist()


def check(rng, kernel, order, *, lanes=1, printer="liteconv", **options):
    plan = Filter(kernel, **options).plan("separable", order=order, max_width=12, pixels_per_clock=lanes)
    form = {name: options[name] for name in ("input", "channels") if name in options}
    sizes = [(12, 6), (5, 5)] + [(1, 1), (2, 7)] * (options.get("border") != "valid")
    images = [extreme_frame(kernel, **form), *(random_frame(rng, *size, **form) for size in sizes)]
    results = simulate(plan, images, printer=printer, idle=0.2, stall=0.3)
    for image, result in zip(images, results, strict=True):
        assert np.array_equal(result, reference(image, kernel, **options))


@pytest.mark.parametrize("border", BORDERS)
def test_every_border(rng, order, border):
    check(rng, RANK_ONE, order, border=border, border_value=7, output="full")


@pytest.mark.parametrize("printer", PRINTERS[1:])
def test_the_printers_of_migen_and_litex(rng, order, printer):
    check(rng, RANK_ONE, order, printer=printer, input="s8", scale="1/50")


@pytest.mark.parametrize("seed", range(8))
def test_kernels_of_any_rank(rng, order, seed):
    kernel, options = random_filter(rng)
    check(rng, kernel, order, lanes=1 + seed % 3, **options)


@pytest.mark.parametrize("kernel", [[[0]], [[-3]], [[0, 0], [0, 0]], [[0], [5], [0]], [[-1, -2], [-2, -4]]])
def test_zeros_and_negative_weights(rng, order, kernel):
    check(rng, kernel, order, output="full")


def test_a_real_kernel_gives_the_bits_of_the_other_architectures(rng, order):
    blur, image = Filter("gaussian:7:1.3"), random_frame(rng, 12, 9)
    plans = blur.plan("separable", order=order, max_width=12), blur.plan("bitplane", max_width=12)
    assert np.array_equal(*(simulate(plan, [image])[0] for plan in plans))


def test_rank_one_needs_an_adder_between_each_two_of_its_2l_elements(order):
    assert Filter([[1] * 9] * 9, output="full").plan("separable", order=order).facts()["adders"] <= 2 * 8


def test_only_columns_first_stores_bare_pixels(order):
    facts = Filter("gaussian:5").plan("separable", order=order, max_width=1000).facts()
    assert (facts["memory_bits"] < 1.02 * 4 * 1000 * 8) == (order == "columns")
