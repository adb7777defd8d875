"""An independent check of a multiplier block's nodes, as `liteconv mcm --json` lists them."""

import math


def odd(number):
    number = abs(number)
    while number % 2 == 0:
        number //= 2
    return number


def paper_cost(nodes, constants, bits):
    """Check that adders and registers make exactly the constants' odd parts, and return the paper's cost."""
    stages = {0: {1}}
    cost = 0
    for node in nodes:
        terms, value = node["terms"], node["value"]
        assert {term["value"] for term in terms} <= stages[node["stage"] - node.get("span", 1)]
        assert (
            sum(t["sign"] * t["value"] * 2 ** t["shift"] for t in terms) == value * 2 ** node["right_shift"]
        )
        assert value > 0 and value % 2
        stages.setdefault(node["stage"], set()).add(value)
        cost += bits + math.ceil(math.log2(value)) + node["right_shift"]
    assert stages[max(stages)] == {odd(constant) for constant in constants if constant}
    return cost


def checked_cost(plan):
    cost = paper_cost(plan.state()["nodes"], plan.block.constants, plan.block.input.bits)
    assert cost == plan.cost
    return cost
