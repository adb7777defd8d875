"""Matrices and numbers in the forms that people type, print, export and paste. Nothing is run as code."""

import re

from ..errors import DesignError
from ..limits import MAX_FILE_BYTES, MAX_KERNEL
from ..matrix import Matrix
from . import formats
from .lines import plain_lines
from .numbers import parse_number
from .source import looks_like_source, read_source
from .table import read_table

__all__ = ["parse_matrix", "parse_number"]

# More words than the largest matrix needs with a fraction and an exponent in every entry.
_MAX_WORDS = 8 * MAX_KERNEL * MAX_KERNEL


def parse_matrix(text: str, *, spreadsheet: bool = False) -> Matrix:
    """Read a matrix, or say which line is wrong or ambiguous.

    `spreadsheet` says that the text is a CSV file, in which `1;2;1` is a row and not a column.
    """
    if len(text) > MAX_FILE_BYTES:
        raise DesignError("the matrix's text is past the limit of 1 MB; give the matrix alone")
    text = text.lstrip("\ufeff")
    if formats.is_json_object(text):
        return formats.read_json_object(text)
    if len(re.findall(r"\w+|\n[^\w\n]", text)) > _MAX_WORDS:
        raise DesignError(f"the text is too long for a matrix within the limit of {MAX_KERNEL}x{MAX_KERNEL}")
    if formats.is_coe(text):
        return formats.read_coe(text)
    lines = plain_lines(text)
    if not lines:
        raise DesignError("the matrix is empty; give at least one number")
    if formats.is_imagemagick(lines):
        return formats.read_imagemagick(lines)
    if looks_like_source(lines):
        return read_source(lines)
    return read_table(lines, spreadsheet)
