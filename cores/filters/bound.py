"""How far an approximate filter's output can be from the exact filter's."""

import math
from fractions import Fraction

from ..graph import ProofError
from ..video.finisher import Finisher
from .filter import Filter


def worst_error(exact: Filter, built: Filter, sum_error: tuple[int, int]) -> int:
    """A bound in output steps, for all inputs, if `built`'s sum is off by `sum_error`."""
    if built == exact and not any(sum_error):
        return 0
    finisher = exact.finisher
    same = built.changed(kernel=exact.kernel, finisher=finisher) == exact
    if (
        not same
        or exact.output.kind == "f"
        or (built.output, built.finisher.limits) != (exact.output, finisher.limits)
    ):
        raise ProofError("the graph does not compute the kernel")
    low, high = drift(exact, built)
    low, high = low + sum_error[0] * built.scale, high + sum_error[1] * built.scale
    # Each rounding adds something from its own interval, and the outputs differ by a whole number.
    ours, theirs = rounding_span(built.finisher), rounding_span(finisher)
    return max(math.floor(high + ours[1] - theirs[0]), -math.ceil(low + ours[0] - theirs[1]), 0)


def drift(exact: Filter, built: Filter) -> tuple[Fraction, Fraction]:
    """Bounds on `built`'s scaled sum minus `exact`'s."""
    ours, theirs = built.scale.denominator, exact.scale.denominator
    changes = [
        new * theirs - old * ours
        for rows in zip(built.kernel, exact.kernel, strict=True)
        for new, old in zip(*rows, strict=True)
    ]
    up, down = (
        sum(change for change in changes if change > 0),
        sum(change for change in changes if change < 0),
    )
    low, high = exact.input.low, exact.input.high
    return Fraction(up * low + down * high, ours * theirs), Fraction(up * high + down * low, ours * theirs)


def rounding_span(finisher: Finisher) -> tuple[Fraction, Fraction]:
    """Bounds on the rounded result minus scale · sum."""
    divisor, bias = finisher.divisor, finisher.bias
    return Fraction(bias - divisor + (not finisher.has_ties), divisor), Fraction(bias, divisor)
