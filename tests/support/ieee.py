"""An oracle for floating-point results that shares nothing with the product: search the floats themselves."""

from bisect import bisect_left
from fractions import Fraction

import numpy as np


def nearest_bits(value, bits):
    """The pattern of the `bits`-wide float nearest to the fraction `value`, ties to the even pattern."""
    infinity, beyond = {16: (0x7C00, 2**16), 32: (0x7F800000, 2**128)}[bits]

    def worth(pattern):
        number = np.array(pattern, f"u{bits // 8}").view(f"f{bits // 8}")
        return Fraction(beyond) if pattern == infinity else Fraction(float(number))

    size = abs(value)
    above = bisect_left(range(infinity), size, key=worth)
    best = min({max(above - 1, 0), above}, key=lambda pattern: (abs(worth(pattern) - size), pattern % 2))
    return best | (value < 0) << (bits - 1)


def hard_sums(low, high, precision, rng, count=200):
    """Integers in `low`..`high`: the ends, powers of two, and ties and near-ties at every length."""
    sums = {low, high, 0, 1, -1}
    longest = max(-low, high).bit_length()
    for _ in range(count):
        length = rng.randint(1, max(longest, 1))
        head = min(rng.choice([precision, precision, rng.randint(1, precision)]), length)
        leading = rng.choice([rng.getrandbits(head) | 1 << (head - 1), (1 << head) - 1, 1 << (head - 1)])
        tie = (2 * leading + 1) << (length - head) >> 1
        near = tie + rng.choice([0, 0, 1, -1, 1 << rng.randrange(length)])
        sums |= {near, -near, rng.choice([1, -1]) * rng.getrandbits(length)}
    return sorted(value for value in sums if low <= value <= high)
