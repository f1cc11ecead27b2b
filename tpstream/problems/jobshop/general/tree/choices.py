"""Which choices to try: those that would narrow the windows most either way, by a forecast that learns.

The forecast of an order is how much it moves the two windows, and that of a machine is the operation's time, as shares
of the slack. Each is multiplied by weights, which every trial moves towards what it saw.
"""

from typing import Any, NamedTuple

import numpy as np

from .....kernels import bare, inline
from ...routes import Array
from ..model import COUNT
from ..records import record, signed, unsigned
from .layout import END, LATEST, LEFT, LISTED, START, Tree, is_absent, window_of, word_of
from .sequences import list_chosen
from .windows import earliest_end, least_gap

#: Whether `one` precedes `other`, is its operation's machine, is a job on time, or is next on its machine.
ORDER, MACHINE, ON_TIME, NEXT = range(4)
_CHOICE = record(kind="i8", one="i8", other="i8", score="f8")
_CANDIDATES = 4
#: An operation is paired with so many of those that start next on its machine.
_NEIGHBOURS = 24
#: A failure counts as this gain, and no gain as more.
_FAILURE = 60.0
_LEARNING_RATE, _MOST_RATIO = 0.05, 4.0
_LEAST_WEIGHT, _MOST_WEIGHT = 2.0**-20, 2.0**20
#: An alternative's weights: for its start, its end, choosing it, excluding it, and each partner modulo their number.
_DELAYED, _ADVANCED, _CHOSEN, _EXCLUDED, _PAIRS = range(5)
_PARTNERS = 31


class Choices(NamedTuple):
    weights: Array
    #: Scratch: the best choices first; and by alternative, 1 over its slack.
    shortlist: Array
    rates: Array


def start(alternatives: int) -> Choices:
    weights = np.ones((alternatives, _PAIRS + _PARTNERS), np.float32)
    weights[:, :_PAIRS] = 10
    return Choices(weights, np.zeros(_CANDIDATES, _CHOICE), np.zeros(alternatives))


def is_sound(choices: Choices) -> bool:
    return bool(((choices.weights >= _LEAST_WEIGHT) & (choices.weights <= _MOST_WEIGHT)).all())


@inline
def _partner(alternative: int) -> int:
    return unsigned(_PAIRS + unsigned(alternative) % unsigned(_PARTNERS))


@inline
def _order_forecast(tree: Tree, choices: Choices, state: Array, earlier: int, later: int) -> tuple[float, float]:
    """The parts that come from the later one's start and from the earlier one's end."""
    own = tree.model.alternatives[later]
    gap, weight = least_gap(tree, tree.model.alternatives[earlier].row, own), choices.weights[earlier, _partner(later)]
    delay = max(state[window_of(earlier, END)] + gap - state[window_of(later, START)], 0)
    advance = max(state[window_of(earlier, LATEST)] + gap + own.time - state[window_of(later, LATEST)], 0)
    by_start = delay * choices.rates[later] * choices.weights[later, _DELAYED]
    return by_start * weight, advance * choices.rates[earlier] * choices.weights[earlier, _ADVANCED] * weight


@inline
def _machine_forecast(tree: Tree, choices: Choices, state: Array, alternative: int, chosen: bool) -> float:
    own = tree.model.alternatives[alternative]
    share = (own.time + tree.epsilon) * choices.rates[alternative]
    others = 1 if chosen else state[word_of(tree.operations_at, own.operation, LEFT)] - 1
    return float(share / (1 + share) * choices.weights[alternative, _CHOSEN if chosen else _EXCLUDED] / others)


@bare
def enter(shortlist: Array, kind: int, one: int, other: int, score: float) -> None:
    place = _CANDIDATES - 1
    while place and shortlist[place - 1].score < score:
        shortlist[place], place = shortlist[place - 1], place - 1
    choice = shortlist[place]
    choice.kind, choice.one, choice.other, choice.score = kind, one, other, score


@inline
def _list_jobs(tree: Tree, shortlist: Array, state: Array) -> bool:
    """Jobs that may yet be on time or late, the heaviest first. Returns whether there is one."""
    for number, job in enumerate(tree.model.jobs):
        last, latest = tree.model.operations[job.end - 1], job.due
        for alternative in range(last.first, last.end):
            latest = max(latest, state[window_of(alternative, LATEST)])
        undecided = earliest_end(state, last) <= job.due < latest and not state[tree.jobs_at + number]
        if undecided and job.weight > max(shortlist[-1].score, 0):
            enter(shortlist, signed(ON_TIME), number, number, float(job.weight))
    return bool(shortlist[0].score > 0)


@inline
def _list_machines(tree: Tree, choices: Choices, state: Array) -> bool:
    found = False
    for number, own in enumerate(tree.model.alternatives):
        if not is_absent(state, number):
            choices.rates[number] = 1 / (
                state[window_of(number, LATEST)] - state[window_of(number, END)] + tree.epsilon
            )
            if state[word_of(tree.operations_at, own.operation, LEFT)] > 1:
                score, found = 1.0, True
                for chosen in False, True:
                    score *= _machine_forecast(tree, choices, state, number, chosen)
                if score > choices.shortlist[-1].score:
                    enter(choices.shortlist, signed(MACHINE), number, number, score)
    return found


@inline
def _list_orders(tree: Tree, choices: Choices, state: Array) -> bool:
    """Pairs of which either order narrows a window. Returns whether any clash at their earliest starts."""
    listed, clash = tree.lists[LISTED], False
    for machine in range(len(tree.machines)):
        count = list_chosen(tree, state, machine)
        for place in range(count):
            one = unsigned(listed[place])
            for follower in listed[place + 1 : min(count, place + _NEIGHBOURS)]:
                other = unsigned(follower)
                delay, advance = _order_forecast(tree, choices, state, one, other)
                if delay + advance > 0:
                    back_delay, back_advance = _order_forecast(tree, choices, state, other, one)
                    score = (delay + advance) * (back_delay + back_advance)
                    clash |= delay > 0 and back_delay > 0
                    if score > max(choices.shortlist[-1].score, 0):
                        enter(choices.shortlist, signed(ORDER), signed(one), signed(other), score)
    return clash


@inline
def list_choices(tree: Tree, choices: Choices, state: Array) -> int:
    """Returns the length of the shortlist, or 0 if all machines are chosen and no pair clashes."""
    for choice in choices.shortlist:
        choice.score = -1.0
    if not (tree.model.kind == COUNT and _list_jobs(tree, choices.shortlist, state)):
        unassigned = _list_machines(tree, choices, state)
        if not (_list_orders(tree, choices, state) or unassigned):
            return 0
    count = 0
    for choice in choices.shortlist:
        count += choice.score >= 0
    return count


@inline
def _scale(weights: Array, alternative: int, column: int, change: float) -> None:
    scaled = weights[alternative, column] * (1 + _LEARNING_RATE * change)
    weights[alternative, column] = min(max(scaled, _LEAST_WEIGHT), _MOST_WEIGHT)


@inline
def _surprise(gain: float, forecast: float) -> float:
    return min((min(gain, _FAILURE) + 1e-3) / (forecast + 1e-3), _MOST_RATIO) - 1


@inline
def learn(tree: Tree, choices: Choices, state: Array, choice: Any, taken: bool, gain: float) -> None:
    """Take in the gain of one way of a choice from this state's shortlist."""
    if choice.kind == MACHINE:
        change = _surprise(gain, _machine_forecast(tree, choices, state, choice.one, taken))
        _scale(choices.weights, choice.one, _CHOSEN if taken else _EXCLUDED, 2 * change)
    elif choice.kind == ORDER:
        earlier, later = (choice.one, choice.other) if taken else (choice.other, choice.one)
        by_start, by_end = _order_forecast(tree, choices, state, earlier, later)
        change = _surprise(gain, by_start + by_end)
        _scale(choices.weights, later, _DELAYED, change * by_start / (by_start + by_end))
        _scale(choices.weights, earlier, _ADVANCED, change * by_end / (by_start + by_end))
        _scale(choices.weights, earlier, _partner(later), change)
