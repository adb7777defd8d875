"""Migen's statements reduced to three kinds, in which each assignment has one target."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from migen import Case, Cat, Constant, If, Signal
from migen.fhdl.bitcontainer import value_bits_sign
from migen.fhdl.structure import _ArrayProxy, _Assign, _Part, _Slice

# A Migen expression, or one of the nodes that the printer adds to them.
Value = Any


@dataclass(eq=False, slots=True)
class Assign:
    """Bits `start` to `stop` of `target` take the low bits of `value`."""

    target: Signal
    start: int
    stop: int
    value: Value


@dataclass(eq=False, slots=True)
class Branch:
    test: Value
    then: "list[Statement]"
    otherwise: "list[Statement]"


@dataclass(eq=False, slots=True)
class Switch:
    """`cases` are keyed by the unsigned bit pattern of `test`."""

    test: Value
    cases: "dict[int, list[Statement]]"
    otherwise: "list[Statement]"


Statement = Assign | Branch | Switch


def simplify(statements: Iterable[Any], resolve: Callable[[Value], Signal]) -> list[Statement]:
    """Flatten Migen's `statements`. `resolve` gives the signal behind a `ClockSignal` or `ResetSignal`."""

    def assign(target: Value, start: int, stop: int, value: Value) -> list[Statement]:
        stop = min(stop, len(target))
        if start >= stop:
            return []
        if isinstance(target, _Slice):
            return assign(target.value, target.start + start, target.start + stop, value)
        if isinstance(target, Cat):
            result, base = [], 0
            for part in target.l:
                low, high = max(start, base), min(stop, base + len(part))
                result += assign(part, low - base, high - base, _Slice(value, low - start, high - start))
                base += len(part)
            return result
        if isinstance(target, _ArrayProxy):
            *arms, last = [assign(choice, start, max(stop, len(choice)), value) for choice in target.choices]
            return [Switch(target.key, _reachable(target.key, dict(enumerate(arms))), last)]
        if isinstance(target, _Part):
            places = {
                at: assign(target.value, at + start, at + stop, value) for at in range(len(target.value))
            }
            return [Switch(target.offset, _reachable(target.offset, places), [])]
        return [Assign(resolve(target), start, stop, value)]

    def block(items: Iterable[Any]) -> list[Statement]:
        result: list[Statement] = []
        for item in items:
            if isinstance(item, _Assign):
                result += assign(item.l, 0, len(item.l), item.r)
            elif isinstance(item, If):
                result.append(Branch(item.cond, block(item.t), block(item.f)))
            elif isinstance(item, Case):
                arms = {key.value: block(arm) for key, arm in item.cases.items() if isinstance(key, Constant)}
                default = [arm for key, arm in item.cases.items() if isinstance(key, str)]
                result.append(Switch(item.test, _reachable(item.test, arms), block(default)))
            elif isinstance(item, Iterable):
                result += block(item)
            else:
                raise TypeError(f"{type(item).__name__} statements have no synthesisable Verilog")
        return result

    return block(statements)


def _reachable(test: Value, arms: dict[int, list[Statement]]) -> dict[int, list[Statement]]:
    width, signed = value_bits_sign(test)
    size = 1 << width
    low = -size // 2 if signed else 0
    return {key % size: arm for key, arm in arms.items() if low <= key < low + size}


def by_target(statements: list[Statement]) -> dict[Signal, list[Statement]]:
    """For each signal, the statements that bear on it, with all other assignments left out."""
    result: dict[Signal, list[Statement]] = defaultdict(list)
    for statement in statements:
        if isinstance(statement, Assign):
            result[statement.target].append(statement)
            continue
        otherwise = by_target(statement.otherwise)
        if isinstance(statement, Branch):
            then = by_target(statement.then)
            for target in then | otherwise:
                result[target].append(Branch(statement.test, then.get(target, []), otherwise.get(target, [])))
            continue
        # An arm that leaves a signal alone matters only if the default does not.
        cases: dict[Signal, dict[int, list[Statement]]] = defaultdict(dict)
        for target in otherwise:
            cases[target] = {key: [] for key in statement.cases}
        for key, arm in statement.cases.items():
            for target, own in by_target(arm).items():
                cases[target][key] = own
        for target, arms in cases.items():
            result[target].append(Switch(statement.test, arms, otherwise.get(target, [])))
    return dict(result)


def walk(statements: list[Statement]) -> Iterator[Statement]:
    """Every statement, at any depth."""
    pending = statements[::-1]
    while pending:
        statement = pending.pop()
        yield statement
        if isinstance(statement, Assign):
            continue
        pending += statement.otherwise
        for arm in [statement.then] if isinstance(statement, Branch) else statement.cases.values():
            pending += arm
