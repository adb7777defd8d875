"""Random Migen modules, and what Migen's own simulator makes of them."""

import operator
import random

from migen import Array, Case, Cat, Constant, If, Module, Mux, Replicate, Signal, run_simulation

BINARY = [operator.add, operator.sub, operator.mul, operator.and_, operator.or_, operator.xor]
COMPARE = [operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne]


class RandomLogic(Module):
    """Wires and registers of mixed widths and signs, driven by every kind of statement and expression."""

    def __init__(self, seed, size=24):
        self.random = random.Random(seed)
        self.inputs = [self.signal(f"in{index}") for index in range(8)]
        self.outputs = []
        self.known = [*self.inputs, self.signal("undriven")]
        for index in range(size):
            targets = [self.signal(f"out{index}_{part}") for part in range(self.random.randint(1, 3))]
            if self.random.random() < 0.4:
                self.known += targets
                self.sync += (
                    self.statements(targets, 2),
                    [If(self.bit(1), t.eq(self.value(1))) for t in targets],
                )
            else:
                self.comb += [t[0].eq(self.value(1)) for t in targets], self.statements(targets, 2)
                self.known += targets
            self.outputs += targets

    def signal(self, name):
        width, signed = self.random.choice([1, 2, 3, 5, 8, 13, 35, 70]), self.random.random() < 0.5
        reset = self.random.getrandbits(width) - (signed << (width - 1))
        return Signal((width, signed), name=name, reset=reset, reset_less=self.random.random() < 0.3)

    def slice(self, value, longest=100):
        start = self.random.randrange(len(value))
        return value[start : start + self.random.randint(1, longest)]

    def small(self, depth):
        return self.slice(Cat(self.value(depth)), 3)

    def bit(self, depth):
        return self.random.choice(COMPARE)(self.value(depth), self.value(depth))

    def constant(self):
        return Constant(self.random.randint(-1, 1) * self.random.getrandbits(self.random.choice([1, 3, 9])))

    def value(self, depth):
        pick = self.random.choice
        if depth <= 0:
            return self.constant() if self.random.random() < 0.15 else pick(pick([self.inputs, self.known]))

        def inner():
            return self.value(depth - self.random.randint(1, 2))

        makers = [
            *[lambda: pick(BINARY)(inner(), inner())] * 5,
            lambda: pick([operator.invert, operator.neg])(inner()),
            lambda: pick([operator.lshift, operator.rshift])(inner(), self.random.randrange(10)),
            lambda: pick([operator.lshift, operator.rshift])(inner(), self.small(depth - 1)),
            lambda: self.bit(depth - 1),
            lambda: self.slice(Cat(inner(), inner())),
            lambda: self.slice(pick(BINARY)(inner(), inner())),
            lambda: Replicate(self.small(depth - 1), self.random.randint(1, 4)),
            lambda: Mux(self.small(depth - 1), inner(), inner()),
            lambda: Array(inner() for _ in range(self.random.randint(1, 6)))[self.small(0)],
            lambda: Array(self.constant() for _ in range(self.random.randint(2, 9)))[self.small(0)],
            lambda: inner().part(self.small(0), 4),
        ]
        return pick(makers)()

    def target(self, targets):
        pick = self.random.choice
        makers = [
            *[lambda: pick(targets)] * 3,
            lambda: self.slice(pick(targets)),
            lambda: self.slice(Cat(targets)),
            lambda: Array(targets)[self.small(0)],
            lambda: pick(targets).part(self.slice(Cat(pick(self.inputs)), 2), 2),
        ]
        return pick(makers)()

    def statements(self, targets, depth):
        def body():
            return self.statements(targets, depth - 1)

        result = []
        for _ in range(self.random.randint(0 if depth < 2 else 1, 2)):
            kind = self.random.randrange(5) if depth else 0
            if kind < 3:
                result.append(self.target(targets).eq(self.value(3)))
            elif kind == 3:
                result.append(If(self.value(1), body()).Elif(self.bit(0), body()).Else(body()))
            else:
                keys = self.random.sample([*range(-2, 8), "default"], self.random.randint(1, 6))
                test = self.random.choice([self.small(1), self.value(0)])
                result.append(Case(test, {key: body() for key in keys}))
        return result


def random_vectors(signals, clocks, seed):
    """For each signal, a value for each clock. Extremes and small numbers are common."""
    rng = random.Random(seed)

    def value(signal):
        size = 1 << len(signal)
        raw = rng.choice([rng.randrange(size)] * 4 + [0, 1, size - 1, size // 2, rng.randrange(8)]) % size
        return raw - size if signal.signed and raw >= size // 2 else raw

    return [[value(signal) for _ in range(clocks)] for signal in signals]


def migen_trace(module, inputs, vectors, outputs):
    """For each output, its value during each clock. Inputs have their first values from the start."""
    trace = [[] for _ in outputs]
    for signal, values in zip(inputs, vectors, strict=True):
        signal.reset = values[0]

    def bench():
        for clock in range(len(vectors[0])):
            for signal, values in zip(outputs, trace, strict=True):
                values.append((yield signal))
            for signal, values in zip(inputs, vectors, strict=True):
                yield signal.eq(values[(clock + 1) % len(values)])
            yield

    run_simulation(module, bench())
    return trace
