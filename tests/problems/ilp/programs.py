"""Programs for the tests: written out, and seeded ones made to trip floating-point solvers."""

import itertools
import random
from fractions import Fraction
from math import inf
from typing import NamedTuple

import numpy as np
from problems.ilp.oracle import dot, rows_of

from tpstream.problems.ilp.instance import Program


def program(costs, rows, bounds, maximise=False, offset=0, continuous=()):
    """`rows` are (lower, coefficients, upper)."""
    entries = [[(column, value) for column, value in enumerate(row) if value] for _, row, _ in rows]
    return Program(
        maximise=maximise,
        offset=float(offset),
        names=tuple(f"x{column}" for column in range(len(costs))),
        costs=np.array(costs, float),
        lower=np.array([lower for lower, _ in bounds], float),
        upper=np.array([upper for _, upper in bounds], float),
        integer=np.array([column not in continuous for column in range(len(costs))], bool),
        row_names=tuple(f"r{row}" for row in range(len(rows))),
        row_lower=np.array([lower for lower, _, _ in rows], float),
        row_upper=np.array([upper for _, _, upper in rows], float),
        starts=np.cumsum([0, *map(len, entries)]),
        columns=np.array([column for row in entries for column, _ in row], np.int64),
        coefficients=np.array([value for row in entries for _, value in row], float),
    )


def random_case(seed, binary, size=9):
    """A small pure program, and the value of each of its feasible points."""
    rng = random.Random(seed)
    count, unit = rng.randint(0, 8 if binary else 4), rng.choice([1, 1, Fraction(1, 10)])

    def numbers(most):
        return [rng.randint(-most, most) * unit * (rng.random() < 0.8) for _ in range(count)]

    starts = [rng.choice([0, 0, 0, -2, 1]) for _ in range(count)]
    ranges = [range(start, start + rng.choice([2] * 9 + [1] if binary else [1, 2, 4, 6])) for start in starts]
    inside, rows = [rng.choice(values) for values in ranges], []
    for _ in range(rng.randint(0, 4)):
        row = numbers(size)
        side = dot(row, inside) + rng.choice([0, 0, 0, 1, -1]) * unit
        below, above = side - rng.randint(0, size) * unit, side + rng.randint(0, size) * unit
        rows.append(rng.choice([(side, row, side), (below, row, inf), (-inf, row, above), (below, row, above)]))
    costs, offset, maximise = numbers(rng.choice([1, size])), rng.randint(-3, 3) * unit, rng.random() < 0.5
    values = {
        point: offset + dot(costs, point)
        for point in itertools.product(*ranges)
        if all(lower <= dot(row, point) <= upper for lower, row, upper in rows)
    }
    bounds = [(values[0], values[-1]) for values in ranges]
    for column in range(0 if binary else count):
        if rng.random() < 0.3:  # the same limits, but as a row on a free variable
            rows.append((bounds[column][0], [int(other == column) for other in range(count)], bounds[column][1]))
            bounds[column] = -inf, inf
    return program(costs, rows, bounds, maximise, offset), values


def knapsacks(seed, count=14, height=3, most=1, continuous=()):
    rng = random.Random(seed)
    matrix = [[rng.randint(10, 99) for _ in range(count)] for _ in range(height)]
    profits = [sum(column) + rng.randint(0, 30) for column in zip(*matrix, strict=True)]
    rows = [(-inf, row, sum(row) * most // 2) for row in matrix]
    return program(profits, rows, [(0, most)] * count, maximise=True, continuous=continuous)


def side_by_side(parts):
    """One minimisation of all their costs, without their offsets."""
    costs, rows, bounds, continuous, width = [], [], [], [], sum(len(part.names) for part in parts)
    for part in parts:
        before, after = len(costs), width - len(costs) - len(part.names)
        rows += [(lower, [0] * before + row + [0] * after, upper) for lower, row, upper in rows_of(part)]
        continuous += (before + np.flatnonzero(~part.integer)).tolist()
        costs += (-part.costs if part.maximise else part.costs).tolist()
        bounds += zip(part.lower, part.upper, strict=True)
    return program(costs, rows, bounds, continuous=continuous)


class Case(NamedTuple):
    program: Program
    #: As `oracle.truth` takes them.
    domains: list


#: The least and greatest power of ten among a program's numbers.
SPANS = ((0, 1), (-2, 3), (0, 6), (3, 6), (-7, 0), (0, 10), (-4, 4), (-7, 10))
SHAPES = ("binary", "integer", "wide", "mixed", "dense", "dense mixed")


class Generator:
    """Rows pass through a planted point, or just beside it, so that small errors change the answer."""

    def __init__(self, seed, span):
        self.rng, self.span = random.Random(seed), span

    def number(self):
        rng, (least, most) = self.rng, self.span
        sign = rng.choice([1, -1])
        if rng.random() < 0.45:
            return sign * rng.choice([1, rng.randint(1, 9)])
        power = rng.randint(least, most)
        digits = rng.randint(1, min(max(power, 2), 6))
        size = rng.randrange(10 ** (digits - 1), 10**digits) * Fraction(10) ** (power + 1 - digits)
        return sign * min(size, 10**most)

    def integer(self, width):
        """Its bounds, its domain and its planted value."""
        rng = self.rng
        start = rng.choice([0, 0, 0, 0, -1, -2, 1, 10 ** rng.randint(0, min(max(self.span[1], 0), 9))])
        domain = range(start, start + width)
        return (domain[0], domain[-1]), domain, rng.choice(domain)

    def far_ranging(self, whole):
        rng = self.rng
        far = 10 ** rng.randint(1, max(self.span[1], 1))
        bounds = rng.choice([(0, inf), (0, inf), (-inf, inf), (0, far), (0, far), (-far, far), (-inf, 9), (0, 9)])
        return bounds, None, rng.choice([0, rng.randint(0, 9), Fraction(rng.randint(0, 90), 1 if whole else 10) % 9])

    def variables(self, shape):
        rng = self.rng
        if shape == "binary":
            return [self.integer(2) for _ in range(rng.randint(2, 7))], 0
        if shape == "integer":
            return [self.integer(rng.randint(2, 8 - count)) for count in range(rng.randint(2, 4))], 0
        continuous = 0 if shape == "wide" else rng.choice([1, 1, 2, 2, 3])
        integers = [self.integer(rng.choice([2, 2, 3, 6])) for _ in range(rng.choice([0, 1, 2, 2, 3, 3]))]
        return integers + [self.far_ranging(not continuous) for _ in range(continuous or 1)], continuous

    def row(self, planted, earlier):
        rng, kind = self.rng, self.rng.random()
        row = [self.number() * (rng.random() < 0.75) for _ in planted]
        if kind < 0.15 and len(row) > 1:  # big M
            row = [0] * len(row)
            row[rng.randrange(len(row) - 1)], row[-1] = -(10 ** max(self.span[1] - rng.randint(0, 2), 0)), 1
        elif kind < 0.25 and earlier:  # nearly parallel to another
            row = list(rng.choice(earlier)[1])
            row[rng.randrange(len(row))] += rng.choice([1, -1]) * Fraction(10) ** min(self.span[0], 0)
        side = dot(row, planted) + (self.number() if rng.random() < 0.12 else 0)
        below, above = (side + sign * abs(self.number()) * (rng.random() < 0.6) for sign in (-1, 1))
        if max(abs(below), abs(above)) >= 1e15:
            return self.row(planted, earlier)
        sides = rng.choice([(side, side), (below, inf), (below, inf), (-inf, above), (-inf, above), (below, above)])
        return sides[0], row, sides[1]

    def dense_case(self, continuous):
        """Full rows that mix single digits with numbers of full length, and that the planted point satisfies."""
        rng, (least, most) = self.rng, self.span

        def number():
            power = rng.randint(max(most - 2, 1), max(most, 1))
            long = rng.randint(10 ** (power - 1), 10**power) * Fraction(10) ** rng.choice([0, min(least, 0)])
            return rng.choice([1, -1]) * rng.choice([rng.randint(1, 9), long])

        domains = [range(rng.choice([2, 2, 4, 8])) for _ in range(rng.randint(3, 4) - continuous)]
        bounds = [(0, domain[-1]) for domain in domains]
        bounds += [(0, rng.choice([9, 10 ** max(most, 1), inf])) for _ in range(continuous)]
        planted, rows = [rng.randint(0, min(upper, 9)) for _, upper in bounds], []
        for _ in range(rng.randint(1, 3)):
            row = [number() for _ in bounds]
            side, room = dot(row, planted), rng.randint(0, 9)
            rows.append(rng.choice([(side, row, side), (side - room, row, inf), (-inf, row, side + room)]))
        costs = [rng.randint(-50, 50) for _ in bounds]
        built = program(costs, rows, bounds, continuous=range(len(domains), len(bounds)))
        return Case(built, domains + [None] * continuous)

    def case(self, shape):
        rng = self.rng
        if shape.startswith("dense"):
            return self.dense_case(rng.choice([1, 1, 2]) if "mixed" in shape else 0)
        variables, continuous = self.variables(shape)
        bounds, domains, planted = map(list, zip(*variables, strict=True))
        count, rows = len(variables), []
        for _ in range(rng.randint(1, 3 if continuous > 2 else 4)):
            rows.append(self.row(planted, rows))
        for column, domain in enumerate(domains):
            if domain and shape != "binary" and rng.random() < 0.15:  # the same limits, as a row on a free variable
                factor = rng.choice([1, 3, Fraction(1, 10)])
                unit = [factor * (other == column) for other in range(count)]
                rows.append((factor * domain[0], unit, factor * domain[-1]))
                bounds[column] = -inf, inf
        cost = rng.choice([self.number, lambda: rng.randint(-9, 9), lambda: rng.randint(-1, 1)])
        costs, offset = [cost() for _ in range(count)], rng.choice([0, 0, self.number()])
        return Case(program(costs, rows, bounds, rng.random() < 0.5, offset, range(count - continuous, count)), domains)
