import math

import pytest

from liteconv.cores.shortconv.algorithms import SIZES, algorithm
from liteconv.cores.shortconv.division import inverse_factors


def test_every_divisor_in_use_has_an_inverse_at_every_width():
    divisors = {algorithm(name, size).divisor for name in SIZES for size in SIZES[name]}
    for divisor in divisors | {divisor**2 for divisor in divisors}:
        odd = divisor // (divisor & -divisor)
        for bits in range(2, 65):
            assert odd * math.prod(a + b for a, b in inverse_factors(odd, bits)) % 2**bits == 1


@pytest.mark.parametrize("odd", [3, 5, 7, 9, 21])
def test_a_32_bit_division_takes_four_adders_or_fewer(odd):
    assert len(inverse_factors(odd, 32)) <= 4
