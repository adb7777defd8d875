"""Matrices without brackets: typed rows, spreadsheets' exports, and what MATLAB and Octave display."""

import csv
import re
from collections.abc import Callable
from typing import NamedTuple

from ..errors import DesignError, brief
from ..limits import MAX_KERNEL
from ..matrix import Matrix, Number, check_shape
from .lines import SPREADSHEET_ERROR, Line, inverse, rectangle, scaled
from .numbers import UNSIGNED, is_number, read_number

_VALUE = rf"[-+]?{UNSIGNED}(?: ?/ ?{UNSIGNED})?"
_NAME = re.compile(r"^ ?[A-Za-z_]\w{0,63} ?=(?= ?[-+.0-9])")
_FACTOR = re.compile(rf" ?\(?({_VALUE})\)? ?(?:\*(?! ?[0-9]+ ?[a-zA-Z])|x$)")
_DIVISOR = re.compile(rf" ?(?:/|(?:divisor|divided? by)[ :=,;\t]++) ?({_VALUE})[ ,;\t]*+", re.IGNORECASE)
_SETTING = re.compile(
    rf" ?(scale|scaling|factor|gain|offset|bias|shift|norm\w*+)[ :=,;\t]++{_VALUE}[ ,;\t]*+", re.IGNORECASE
)
_COLUMNS = re.compile(r" ?Columns? [0-9]+(?: (?:through|and|to) [0-9]+)?:?")
# What programs write in place of a number. A spreadsheet turns 1/16 and 1.9 into dates.
_SPOILT = re.compile(
    rf"[-+]?(?:nan|inf|infinity)|{SPREADSHEET_ERROR}|[0-9]{{1,2}}[-./] ?\w{{3}}|[a-z]{{3}}[- ][0-9]{{2}}",
    re.IGNORECASE,
)
_DIGITS = re.compile(r"[-+]? ?[.,]?[0-9][-+0-9.,/_' eE%]*+")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+") for mark in ".,"}


class Row(NamedTuple):
    line: Line
    cells: list[str]

    @property
    def numbers(self) -> int:
        """How many cells are meant as numbers, even if they are damaged."""
        return sum(map(_is_numeric, self.cells))


def read_table(lines: list[Line], spreadsheet: bool) -> Matrix:
    lines, factors = _take_factors([Line(at, re.sub(" {2,}", " ", text)) for at, text in lines])
    blocks: list[list[Line]] = [[]]
    for line in lines:
        if _COLUMNS.fullmatch(line.text):
            blocks.append([])
        else:
            blocks[-1].append(line)
    # MATLAB and Octave display a wide matrix as several blocks of columns.
    check_shape(1, len(blocks) - 1)
    parts = [_read_block(block, spreadsheet) for block in blocks[1:] or blocks]
    if len({part.shape[0] for part in parts}) > 1:
        raise DesignError("the blocks of columns differ in their number of rows; copy the whole matrix")
    rows = tuple(sum(pieces, ()) for pieces in zip(*(part.rows for part in parts), strict=True))
    matrix = Matrix(rows, all(part.exact for part in parts))
    for factor in factors:
        matrix = scaled(matrix, factor)
    return matrix


def _take_factors(lines: list[Line]) -> tuple[list[Line], list[Number]]:
    """Separate `1.0e-03 *` before the rows, and a line such as `/ 16`, from the rows."""
    rest: list[Line] = []
    factors: list[Number] = []
    started = False
    for line in lines:
        text = _NAME.sub("", line.text) if not started and line is lines[0] and _is_row(line) else line.text
        with line.blamed():
            if not started and (match := _FACTOR.match(text)):
                factors.append(read_number(match[1], "the factor"))
                text = text[match.end() :]
            elif match := _DIVISOR.fullmatch(text):
                factors.append(inverse(read_number(match[1], "the divisor")))
                text = ""
            elif match := _SETTING.fullmatch(text):
                raise DesignError(f"{brief(match[1])} is no part of a matrix; use --scale or --offset")
            if len(factors) > 2:
                raise DesignError("the matrix has too many factors; give one")
        if text.strip():
            rest.append(Line(line.number, text))
            started = started or is_number(text.split()[0])
    return rest, factors


def _is_row(line: Line) -> bool:
    """Whether `name = ...` has several numbers, unlike the title `sigma = 1.5`."""
    return len(re.findall(_VALUE, line.text.partition("=")[2])) > 1


def _is_numeric(cell: str) -> bool:
    return bool(_DIGITS.fullmatch(cell) or is_number(cell) or _SPOILT.fullmatch(cell))


def _read_block(lines: list[Line], spreadsheet: bool) -> Matrix:
    lines = [line for line in lines if re.search(r"[^-\s,;|:\"=+]", line.text)]  # not empty rows or rules
    if not lines:
        raise DesignError("the matrix is empty; give at least one number")
    rows = _without_labels(_without_titles(_split(lines, spreadsheet)))
    check_shape(len(rows), max(len(row.cells) for row in rows))
    plain = _number_style(rows)
    numbers = []
    for row in rows:
        with row.line.blamed():
            if "" in row.cells:
                raise DesignError(f"column {row.cells.index('') + 1} is empty; write 0 for no tap")
            numbers.append((row.line, [read_number(plain(cell)) for cell in row.cells]))
    return rectangle(numbers)


def _split(lines: list[Line], spreadsheet: bool) -> list[Row]:
    """Find what separates the cells, judging by the lines that have the fewest words."""
    unworded = [line for line in lines if not re.search(r"[^\W\d_]{2}", line.text)]
    sample = [line for line in unworded or lines if re.search("[0-9]", line.text)] or lines
    texts = [re.sub(r'"[^"]*+"', "0", line.text).strip() for line in sample]
    if any("|" in text for text in texts) and not any(re.search("[0-9] [-0-9]", text) for text in texts):
        return _delimited(lines, "|")
    if any(re.search(r";.*[^\s;]", text) for text in texts):
        spaced = any(re.search(r"[0-9],?[ \t][-+]?[0-9]|,[0-9]++,", text) for text in texts)
        if not spaced and (spreadsheet or len(texts) > 1 or sum(";" in line.text for line in lines) > 1):
            return _delimited(lines, ";")
    elif spreadsheet and all(re.fullmatch(r"[^,\s]*+(?:,[0-9]++)?;++", text) for text in texts):
        return _delimited(lines, ";")
    elif all("\t" in text for text in texts) and not any(
        re.search(r"[,;]\t|[0-9] [-0-9]|;$", t) for t in texts
    ):
        return _delimited(
            [Line(at, text if spreadsheet else re.sub("\t+", "\t", text)) for at, text in lines], "\t"
        )

    # From here on a semicolon ends a row, as in MATLAB.
    pieces = [
        Line(line.number, piece.replace("|", " ").strip())
        for line in lines
        for piece in (line.text.split(";") if line in sample[: MAX_KERNEL + 1] else [line.text])
        if piece.strip()
    ]
    texts = [piece.strip() for text in texts for piece in text.split(";")]
    if any("," in text for text in texts) and not any(re.search(r"[0-9]\s++[-+.]?[0-9]", t) for t in texts):
        rows = _delimited(pieces, ",")
        _refuse_split_decimals(rows)
        return rows
    return [Row(piece, _words(piece)) for piece in pieces]


def _delimited(lines: list[Line], delimiter: str) -> list[Row]:
    rows = []
    for line in lines:
        try:
            cells = next(csv.reader([line.text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise line.error(f"the row cannot be read ({error}); export the file again") from None
        # Spreadsheets guard text with a leading apostrophe, or write it as a formula.
        rows.append(Row(line, [re.sub(r"^['=]|^\"|\"$", "", cell.strip()).strip('"') for cell in cells]))
    return rows


def _words(line: Line) -> list[str]:
    text = line.text
    if re.search(r"[0-9]\s[-+]\s[0-9]", text) and not re.search("[A-Za-z]{2}", text):
        raise line.error(f"a sign stands alone in {brief(text)}; write it against its number")
    if text.count("/") == 1 and re.search(r"\s\S+\s/\s?[0-9.]+$", text):
        raise line.error(
            f"the divisor in {brief(text)} may be for the last number or for all; "
            f"write [1 2 1]/4 for all, or 1/4 with no spaces for one"
        )
    text = re.sub(r"^([-+]) ", r"\1", re.sub(" ?/ ?", "/", text))
    return [word.strip('"') for word in re.split(r"\s*,\s+|\s+", text.rstrip(","))]


def _refuse_split_decimals(rows: list[Row]) -> None:
    """`0,25` alone on each row is more likely a column of decimals than two columns of integers."""
    pairs = [row for row in rows if re.fullmatch(r"[-+]?[0-9]+,[0-9]+", row.line.text)]
    small = all(row.cells[0] in ("0", "-0") for row in pairs) and len(pairs) > 1
    for row in pairs:
        if re.match("0[0-9]", row.cells[1]) or row.cells[0] == "-0" or (small and len(row.cells[1]) > 1):
            raise row.line.error(
                f"{brief(row.line.text)} may be one number or two; use a decimal point, "
                f"or put a space after the comma"
            )


def _without_titles(rows: list[Row]) -> list[Row]:
    """Drop the words above and below the numbers. A row with a slip of the finger is not a title."""
    data = [row for row in rows if row.numbers and row.numbers == sum(map(bool, row.cells))]
    data = data or [row for row in rows if row.numbers > 1 and row.numbers == sum(map(bool, row.cells)) - 1]
    if not data:
        first = next((row for row in rows if row.numbers), rows[0])
        word = next((cell for cell in first.cells if cell and not _is_numeric(cell)), first.line.text)
        raise first.line.error(f"{brief(word)} is not a number; give rows of numbers, such as 1 2; 3 4")
    width = data[-1].numbers

    def is_title(row: Row) -> bool:
        filled = sum(map(bool, row.cells))
        if filled == width and (row.numbers or any(re.fullmatch(r"-?[0-9.]+\D", cell) for cell in row.cells)):
            return filled > 2 * row.numbers and bool(re.match(r"[^\W\d_]{3}", row.line.text.strip(' "')))
        return row.numbers < filled and (row.numbers < 2 or 2 * row.numbers <= filled)

    first, last = rows.index(data[0]), max(at for at, row in enumerate(rows) if row is data[-1])
    above = [row for row in rows[:first] if not is_title(row)]
    return above + rows[first : last + 1] + [row for row in rows[last + 1 :] if not is_title(row)]


def _without_labels(rows: list[Row]) -> list[Row]:
    """Drop empty margins, a column of row names, and the index that pandas writes."""
    width = max(len(row.cells) for row in rows)
    check_shape(len(rows) - 1, max(row.numbers for row in rows) - 1)
    used = [at for at in range(width) if any(at < len(row.cells) and row.cells[at] for row in rows)]
    rows = [Row(row.line, row.cells[used[0] : used[-1] + 1]) for row in rows]
    head, body = rows[0], rows[1:]
    labels = [row.cells[0] if row.cells else "" for row in rows]
    if body and len(head.cells) > 2 and not _is_numeric(labels[0]) and _counts(head.cells[1:]):
        labels = labels[1:] if _counts(labels[1:]) or not labels[0] else labels
        if _counts(labels) or (len(labels) == len(body) and not any(map(_is_numeric, labels))):
            return [Row(row.line, row.cells[1:]) for row in body]
    if body and len(head.cells) > 1 and all(label and not _is_numeric(label) for label in labels):
        return [Row(row.line, row.cells[1:]) for row in rows]
    if len(body) > 1 and head.cells[:1] == ["0"] and _counts(head.cells):
        if _counts(labels[1:]) and all(len(row.cells) == len(head.cells) + 1 for row in body):
            return [Row(row.line, row.cells[1:]) for row in body]
        if len(body) == len(head.cells) > 2 and re.search("[,\t]", head.line.text):
            raise head.line.error(
                "the first row may number the columns; delete it, or put the matrix in [ ] to keep it"
            )
    return rows


def _counts(cells: list[str]) -> bool:
    return any(cells == [str(start + at) for at in range(len(cells))] for start in (0, 1))


def _number_style(rows: list[Row]) -> Callable[[str], str]:
    """Decide whether the comma or the point is the decimal mark, and return what rewrites a cell."""
    cells = [(row.line, cell) for row in rows for cell in row.cells if _DIGITS.fullmatch(cell)]
    decimal: dict[str, tuple[Line, str]] = {}
    doubtful: dict[str, tuple[Line, str]] = {}
    for line, cell in cells:
        marks = re.findall("[.,]", cell.partition("/")[0])
        if marks and _GROUPED[marks[0]].fullmatch(cell):
            if len(marks) == 1:
                doubtful.setdefault(marks[0], (line, cell))
        elif marks:
            decimal.setdefault(marks[-1], (line, cell))
    if len(decimal) > 1:
        line, cell = decimal[","]
        raise line.error(f"{brief(cell)} has a decimal comma but {brief(decimal['.'][1])} a point; use one")
    continental = any(re.search(r"[0-9\"];\"?[-+]?[0-9]", row.line.text) for row in rows)
    for mark, (line, cell) in doubtful.items():
        if not decimal and (mark == "," or continental):
            whole, _, part = cell.partition(mark)
            raise line.error(f"{brief(cell)} is ambiguous; write {whole}{part} or {whole}.{part}0")
    point, group = (",", ".") if "," in decimal else (".", ",")
    grouped = re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{group}_' ][0-9]{{3}})+(?:[{point}][0-9]*+)?")

    def plain(cell: str) -> str:
        if grouped.fullmatch(cell):
            cell = re.sub(f"[{group}_' ]", "", cell)
        return cell.replace(point, ".") if cell.count(",") <= 1 + cell.count("/") else cell

    return plain
