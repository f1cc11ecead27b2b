"""The true answer to a tiny program, in rational arithmetic. It shares no code with the package.

Fourier-Motzkin elimination removes the continuous variables, and the integer points are then enumerated.
"""

import itertools
from fractions import Fraction
from math import ceil, floor, gcd, inf, isinf, lcm
from typing import NamedTuple


class Truth(NamedTuple):
    #: The objective, negated if it is maximised. Infinite if the program is infeasible or unbounded.
    cost: Fraction | float
    #: Every optimum of a pure program; None if it is mixed, or if they are too many.
    optima: set | None


def exact(number):
    """The decimal that a float stands for."""
    number = float(number)
    return number if isinf(number) else int(number) if number.is_integer() else Fraction(repr(number))


def rows_of(program):
    """Each as lower side, dense coefficients, upper side."""
    for row, (start, end) in enumerate(itertools.pairwise(program.starts)):
        coefficients = [0] * len(program.names)
        for entry in range(start, end):
            coefficients[program.columns[entry]] = exact(program.coefficients[entry])
        yield exact(program.row_lower[row]), coefficients, exact(program.row_upper[row])


def dot(row, point):
    return sum(a * x for a, x in zip(row, point, strict=True))


def _whole(numbers):
    scale = lcm(*(number.denominator for number in numbers))
    numbers = [int(number * scale) for number in numbers]
    divisor = gcd(*numbers) or 1
    return tuple(number // divisor for number in numbers)


def _inequalities(program):
    """Each says that its dot product with (variables, cost, 1) is at most 0."""
    count, sign = len(program.names), -1 if program.maximise else 1
    units = [[int(other == column) for other in range(count)] for column in range(count)]
    bounds = zip(map(exact, program.lower), units, map(exact, program.upper), strict=True)
    yield _whole([*(sign * exact(cost) for cost in program.costs), -1, sign * exact(program.offset)])
    for lower, row, upper in (*rows_of(program), *bounds):
        if upper < inf:
            yield _whole([*row, 0, -upper])
        if lower > -inf:
            yield _whole([*(-a for a in row), 0, lower])


def _without(column, inequalities):
    above, below = ([row for row in inequalities if sign * row[column] > 0] for sign in (1, -1))
    sums = (
        [a * -low[column] + b * high[column] for a, b in zip(high, low, strict=True)] for high in above for low in below
    )
    return {row for row in inequalities if not row[column]} | set(map(_whole, sums))


def _interval(column, inequalities, point):
    """The values that one entry of the point, now 0, may take. None if there are none."""
    lower, upper = -inf, inf
    for row in inequalities:
        rest = sum(map(int.__mul__, row, point))
        if row[column] > 0:
            upper = min(upper, Fraction(-rest, row[column]))
        elif row[column] < 0:
            lower = max(lower, Fraction(-rest, row[column]))
        elif rest > 0:
            return None
    return (lower, upper) if lower <= upper else None


def truth(program, domains):
    """`domains` has a range for each integer variable. In a pure program, one of them may be None: of any width."""
    count, inequalities = len(program.names), set(_inequalities(program))
    for column in range(count):
        if not program.integer[column]:
            inequalities = _without(column, inequalities)
    inequalities = sorted(inequalities, key=lambda row: (row[count] != 0, row.count(0)))
    wide = next((column for column in range(count) if program.integer[column] and domains[column] is None), None)
    best, optima = inf, set() if program.integer.all() else None
    for point in itertools.product(*(domain or [0] for domain in domains)):
        ties = [point] if wide is None else _best_along(wide, program, inequalities, point)
        costs = ties and _interval(count, inequalities, (*ties[0], 0, 1))
        if not costs:
            continue
        cost = -inf if ties[-1] == "falls" else costs[0]
        if cost < best:
            best, optima = cost, set() if program.integer.all() else None
        if cost == best and optima is not None:
            optima = None if isinstance(ties[-1], str) else optima | set(ties)
    return Truth(best, optima)


def _best_along(column, program, inequalities, point):
    """The best points that differ from this one in that column alone. A last word says if there is no end of them."""
    interval = _interval(column, [row for row in inequalities if not row[-2]], (*point, 0, 1))
    if interval is None:
        return []
    lower, upper = (
        end if end in (inf, -inf) else whole(end) for end, whole in zip(interval, (ceil, floor), strict=True)
    )
    if lower > upper:
        return []
    slope, inside = program.costs[column] * (-1 if program.maximise else 1), min(max(0, lower), upper)
    if slope:
        end = lower if slope > 0 else upper
        values, word = ([inside], ["falls"]) if end in (inf, -inf) else ([end], [])
    else:
        values, word = ([inside], ["many"]) if upper - lower > 20 else (range(lower, upper + 1), [])
    return [*((*point[:column], value, *point[column + 1 :]) for value in values), *word]
