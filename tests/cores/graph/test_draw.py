from xml.etree import ElementTree

import pytest

from liteconv.cores import Filter, MultiplierBlock
from liteconv.cores.graph.draw import draw

SVG = "{http://www.w3.org/2000/svg}"


def texts(picture):
    return [element.text for element in ElementTree.fromstring(picture).iter(SVG + "text")]


def test_a_block_shows_its_multiples_and_its_title_stays_text():
    title = '<script>&"'
    assert {title, "x", "11x", "43x", "65x", "y2", "«2"} <= set(
        texts(draw(MultiplierBlock("44 130 172").plan().circuit, title))
    )


@pytest.mark.parametrize("arch", ["shared", "multiplier", "bitplane", "transposed"])
def test_every_node_and_edge_is_drawn_inside_the_picture_and_apart(arch):
    circuit = Filter("an82").plan(arch).datapath.circuit
    graph, root = circuit.graph, ElementTree.fromstring(draw(circuit))
    boxes = [
        [float(box.get(key)) for key in ("y", "x", "width")]
        for box in root.iter(SVG + "rect")
        if box.get("rx")
    ]
    assert len(boxes) == len(graph.nodes) + len(graph.outputs)
    edges = [path for path in root.iter(SVG + "path") if path.get("class") != "wire"]
    assert len(edges) == sum(len(node.terms) for node in graph.nodes) + len(graph.outputs)
    boxes.sort()
    assert all(x >= 0 and x + width <= float(root.get("width")) for _, x, width in boxes)
    assert all(a[0] < b[0] or a[1] + a[2] < b[1] for a, b in zip(boxes, boxes[1:], strict=False))
