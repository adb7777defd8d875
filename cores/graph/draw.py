"""A picture of any circuit, as self-contained SVG."""

from collections import defaultdict
from fractions import Fraction
from html import escape

from .circuit import Circuit
from .nodes import Graph, Input, Line, Node, Product, Sum, Table, Term

_ROW, _BOX, _GAP, _MARGIN = 104, 34, 26, 24
_LETTER = 7.4  # the width of a character, in pixels
_STYLE = (
    ".graph text{font:12px monospace;text-anchor:middle;fill:#1c2530}"
    ".graph .small{font-size:10px;paint-order:stroke;stroke:#fff;stroke-width:3px}"
    ".graph .width{font-size:9px;fill:#55606c}.graph .key{text-anchor:start}"
    ".graph path{fill:none;stroke:#7a8694}.graph path.minus{stroke:#c23b33;stroke-dasharray:5 3}"
    ".graph rect{stroke:#39434f}.graph .input,.graph .output{fill:#eef1f4}.graph .sum{fill:#d8e9fb}"
    ".graph .table{fill:#fdeec6}.graph .product{fill:#f6d9ea}.graph .line{fill:#d9f2dd}"
    ".graph .register{fill:#39434f}"
)
_KEY = "dashed: subtracted   «n: shifted left   zn: n samples earlier   bar: registers"


def draw(circuit: Circuit, title: str = "") -> str:
    """Data flows down the page. A node that is a plain multiple of one input is labelled with it."""
    graph = circuit.graph
    count = len(graph.nodes)
    multiples = _multiples(graph)
    # The outputs are drawn as nodes too, numbered after the graph's own.
    terms = [node.terms for node in graph.nodes] + [(term,) for term in graph.outputs]
    labels = [multiples.get(index) or _operation(node) for index, node in enumerate(graph.nodes)]
    labels += [f"y{number}" for number in range(len(graph.outputs))]
    kinds = [type(node).__name__.lower() for node in graph.nodes] + ["output"] * len(graph.outputs)
    widths = [max(_LETTER * len(label) + 14, 52) for label in labels]
    places, width = _layout(circuit, terms, widths, _LETTER * max(len(title), len(_KEY) * 0.85))
    height = max(y for _, y in places.values()) + _BOX + 2 * _MARGIN

    shapes = []
    for index, reads in enumerate(terms):
        x, y = places[index]
        ordered = sorted(reads, key=lambda term: (places[term.node][0], -term.shift))
        for at, term in enumerate(ordered):
            end = x + widths[index] * ((at + 0.5) / len(reads) - 0.5)
            registers = circuit.registers(index if index < count else None, term)
            shapes.append(_edge(places[term.node], (end, y), term, registers))
    for index, (x, y) in sorted(places.items()):
        note = f"{graph.analysis.width(index)} bits" if index < count else ""
        shapes.append(
            f'<rect class="{kinds[index]}" x="{x - widths[index] / 2:.0f}" y="{y}" '
            f'width="{widths[index]:.0f}" height="{_BOX}" rx="6"/>'
            + _text(x, y + (15 if note else 21), labels[index])
            + _text(x, y + 28, note, "width")
        )
    shapes += [_text(_MARGIN, _MARGIN, title, "key"), _text(_MARGIN, height - 14, _KEY, "key small")]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="graph" width="{width:.0f}" height="{height}" '
        f'viewBox="0 0 {width:.0f} {height}">\n<style>{_STYLE}</style>\n'
        '<rect width="100%" height="100%" fill="#fff" style="stroke:none"/>\n'
        + "\n".join(shapes)
        + "\n</svg>\n"
    )


def _layout(
    circuit: Circuit, terms: list[tuple[Term, ...]], widths: list[float], least: float
) -> tuple[dict[int, tuple[float, int]], float]:
    """The middle of each box's top edge, and the picture's width. Boxes go near those that they read."""
    levels: list[int] = []
    for index, stage in enumerate(circuit.stages):
        levels.append(
            max([stage + 1, *(levels[term.node] + 1 for term in terms[index])]) if terms[index] else 0
        )
    levels += [max(levels) + 1] * len(circuit.graph.outputs)
    rows = defaultdict(list)
    for index, level in enumerate(levels):
        rows[level].append(index)
    spans = {level: sum(widths[index] + _GAP for index in row) for level, row in rows.items()}
    width = max(*spans.values(), least) + 2 * _MARGIN
    places: dict[int, tuple[float, int]] = {}
    for number, (level, row) in enumerate(sorted(rows.items())):
        if level:
            row.sort(key=lambda i: sum(places[term.node][0] for term in terms[i]) / len(terms[i]))
        spare = (width - 2 * _MARGIN - spans[level]) / len(row) + _GAP
        left = _MARGIN + spare / 2
        for index in row:
            places[index] = left + widths[index] / 2, 2 * _MARGIN + number * _ROW
            left += widths[index] + spare
    return places, width


def _edge(start: tuple[float, int], end: tuple[float, int], term: Term, registers: int) -> str:
    (x0, y0), (x1, y1) = (start[0], start[1] + _BOX), end
    bend = y1 - 26  # the last stretch is straight, and carries the labels
    middle = (y0 + bend) / 2
    shape = (
        f'<path class="{"minus" if term.sign < 0 else "plus"}" '
        f'd="M{x0:.0f} {y0}C{x0:.0f} {middle:.0f} {x1:.0f} {middle:.0f} {x1:.0f} {bend}V{y1}"/>'
    )
    if registers:
        shape += f'<rect class="register" x="{x1 - 5:.0f}" y="{y1 - 23}" width="10" height="3"/>'
        shape += _text(x1 + 12, y1 - 18, str(registers) if registers > 1 else "", "small")
    label = (f"«{term.shift}" if term.shift else "") + (f"z{term.delay}" if term.delay else "")
    return shape + _text(x1, y1 - 6, label, "small")


def _text(x: float, y: float, text: str, style: str = "label") -> str:
    return f'<text class="{style}" x="{x:.0f}" y="{y:.0f}">{escape(text)}</text>' if text else ""


def _operation(node: Node) -> str:
    if isinstance(node, Table):
        return f"LUT[{node.start + node.bits - 1}:{node.start}]"
    if isinstance(node, Product):
        return f"× {node.factor}"
    if isinstance(node, Line):
        return "line delay"
    assert isinstance(node, Sum)
    if not node.terms:
        return str(node.constant)
    constant = f" {node.constant:+}" if node.constant else ""
    return "Σ" + constant + (f" »{node.right_shift}" if node.right_shift else "")


def _multiples(graph: Graph) -> dict[int, str]:
    """Labels such as `7x`, for the inputs and for the sums of one input at one moment."""
    names = {node: f"x{number}" if len(graph.inputs) > 1 else "x" for number, node in enumerate(graph.inputs)}
    known: dict[int, tuple[str, Fraction]] = {}
    for index, node in enumerate(graph.nodes):
        if isinstance(node, Input):
            known[index] = names[index], Fraction(1)
        elif (
            isinstance(node, Sum)
            and not node.constant
            and all(t.node in known and not t.delay for t in node.terms)
        ):
            sources = {known[term.node][0] for term in node.terms}
            factor = sum((known[t.node][1] * t.weight for t in node.terms), Fraction()) / (
                1 << node.right_shift
            )
            if len(sources) == 1 and factor.denominator == 1:
                known[index] = sources.pop(), factor
    return {index: name if index in names else f"{factor}{name}" for index, (name, factor) in known.items()}
