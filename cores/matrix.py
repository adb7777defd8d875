"""Numbers and matrices as users give them, held as exact fractions."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from .errors import DesignError, brief
from .limits import MAX_INTEGER_BITS, MAX_KERNEL

# A decimal is meant exactly if it is a multiple of this; any other stands for a real number.
DECIMAL_STEP = Fraction(1, 1 << 16)


@dataclass(frozen=True)
class Number:
    """`exact` is false for a decimal or a float that stands for a real number, and may be quantised."""

    value: Fraction
    exact: bool = True

    @classmethod
    def decimal(cls, value: Fraction) -> "Number":
        return cls(value, (value / DECIMAL_STEP).denominator == 1)


@dataclass(frozen=True)
class Matrix:
    """A rectangle of fractions. `exact` is false if any entry stands for a real number."""

    rows: tuple[tuple[Fraction, ...], ...]
    exact: bool = True

    def __post_init__(self) -> None:
        if not self.rows or not self.rows[0]:
            raise DesignError("the matrix is empty; give at least one number")
        check_shape(len(self.rows), max(map(len, self.rows)))
        for index, row in enumerate(self.rows):
            if len(row) != len(self.rows[0]):
                raise DesignError(
                    f"row {index + 1} has {len(row)} number(s) but row 1 has {len(self.rows[0])}; "
                    f"make the rows equally long"
                )

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])


def check_shape(rows: int, columns: int) -> None:
    if max(rows, columns) > MAX_KERNEL:
        raise DesignError(
            f"the matrix is {rows}x{columns}, past the limit of {MAX_KERNEL}x{MAX_KERNEL}; use a smaller one"
        )


def as_number(value: Any, what: str = "a coefficient") -> Number:
    """Read an integer, fraction, float, decimal or text such as `1/16`."""
    if isinstance(value, Number):
        return value
    if isinstance(value, str):
        from .text import parse_number

        return parse_number(value, what)
    if isinstance(value, Rational):
        number = Number(Fraction(int(value.numerator), int(value.denominator)))
    elif isinstance(value, Real | Decimal) and math.isfinite(value):
        number = Number.decimal(Fraction(float(value)))
    else:
        raise DesignError(f"{what} cannot be {brief(value)}; use a finite real number")
    if isinstance(value, Rational) and (
        max(abs(number.value.numerator), number.value.denominator).bit_length() > MAX_INTEGER_BITS
    ):
        raise DesignError(
            f"{what} is {brief(value)}, past the limit of {MAX_INTEGER_BITS} bits; use smaller integers"
        )
    return number


def as_matrix(value: Any) -> Matrix:
    """Read a `Matrix`, its text, an array or nested lists. A flat list is one row."""
    if isinstance(value, Matrix):
        return value
    if isinstance(value, str):
        from .text import parse_matrix

        return parse_matrix(value)
    if hasattr(value, "shape") and len(value.shape) == 2:
        check_shape(*value.shape)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        raise DesignError(f"{brief(value)} is not a matrix; give rows of numbers, such as [[1, 2], [3, 4]]")
    rows = [row.tolist() if hasattr(row, "tolist") else row for row in value]
    if not all(isinstance(row, list | tuple) for row in rows):
        rows = [rows]
    check_shape(len(rows), max(map(len, rows), default=0))
    numbers = [[as_number(entry) for entry in row] for row in rows]
    return Matrix(
        tuple(tuple(number.value for number in row) for row in numbers),
        all(number.exact for row in numbers for number in row),
    )
