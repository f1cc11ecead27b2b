"""The machines must have working time for their loads.

Where there is a choice, the loads are weighed against each other by a price for each machine: a Lagrangian relaxation
of the assignment. The prices are found once, by multiplicative weights.
"""

from typing import Any

import numpy as np

from .....kernels import bare, inline
from ...instance import NEVER
from ...routes import Array
from ..calendars import working_time
from ..model import Model
from ..records import signed
from .layout import LATEST, LEFT, START, Tree, is_absent, window_of, word_of
from .windows import exclude, is_chosen

_ROUNDS, _ROUNDING = 120, 1e-9


def prices_of(model: Model) -> Array:
    """A price for each machine, aimed at the highest bound on the makespan. They are 0 if there is no choice."""
    count = len(model.machines)
    if len(model.alternatives) == len(model.operations):
        return np.zeros(count)
    machines = model.alternatives["machine"].astype(np.intp)
    owners = model.alternatives["operation"].astype(np.intp)
    firsts = model.operations["first"].astype(np.intp)
    times = model.alternatives["time"].astype(float)
    idle = _least_idle(model, machines, owners)

    prices = np.full(count, 1 / count)
    best_bound, best_prices = -1.0, np.zeros(count)
    for step in range(_ROUNDS):
        costs = prices[machines] * times + 1e-9
        cheapest = np.minimum.reduceat(costs, firsts)
        bound = cheapest.sum() + (prices * idle).sum()
        if bound > best_bound:
            best_bound, best_prices = bound, prices
        shares = (cheapest[owners] / costs) ** (8 + step // 2)  # a soft minimum, which hardens
        loads = idle + np.bincount(machines, shares * times / np.add.reduceat(shares, firsts)[owners], count)
        learning_rate = 8 / (8 + step) if step < 20 else 2 / (8 + step // 2)
        prices = prices * np.clip(loads / bound, 0.01, 2) ** learning_rate
        prices = prices / prices.sum()
    return np.asarray(np.round(best_prices / best_prices.max() * 4096) / 4096)  # so that computers round alike


def _least_idle(model: Model, machines: Array, owners: Array) -> Array:
    """By machine: its least head plus its least tail. `machines` and `owners` are by alternative."""
    operations, count = model.operations, len(model.machines)
    tails = operations["work"].astype(float)
    job_work = (tails + operations["shortest"])[model.jobs["first"]][operations["job"]]
    heads = job_work - tails - operations["shortest"]
    idle = np.zeros(count)
    for margins in heads, tails:
        least = np.full(count, margins.max())
        np.minimum.at(least, machines, margins[owners])
        idle += least
    idle[np.bincount(machines, minlength=count) == 0] = 0
    return idle


@inline
def _setup(model: Model, alternative: Any) -> int:
    """What a setup adds to the load. It may run in downtime."""
    return 0 if model.machines[alternative.machine].shifts else int(alternative.least_setup)


@inline
def _capacity(tree: Tree, state: Array, machine: int, only_chosen: int) -> tuple[int, int]:
    """The working time that the alternatives' windows span, and their load."""
    model, own, low, high, load = tree.model, tree.model.machines[machine], NEVER, 0, 0
    for number in tree.members[own.first : own.end]:
        if is_chosen(tree, state, number) if only_chosen else not is_absent(state, number):
            setup = _setup(model, model.alternatives[number])
            low, high = min(low, state[window_of(number, START)] - setup), max(high, state[window_of(number, LATEST)])
            load += model.alternatives[number].time + setup
    return working_time(model.shifts, own, high) - working_time(model.shifts, own, min(low, high)), load


@inline
def _cost(tree: Tree, number: int) -> float:
    own = tree.model.alternatives[number]
    return float(tree.machines[own.machine].price * (own.time + _setup(tree.model, own)))


@inline
def _cheapest(tree: Tree, state: Array, operation: Any) -> float:
    cheapest = np.inf
    for number in range(operation.first, operation.end):
        cheapest = min(cheapest, np.inf if is_absent(state, number) else _cost(tree, number))
    return cheapest


@bare
def weigh_loads(tree: Tree, state: Array, each_machine: bool) -> None:
    """Exclude the alternatives whose reduced cost is above the slack. Edge finding tests a machine without downtime."""
    model, status, slack = tree.model, tree.status[0], 0.0
    for machine in range(len(model.machines)):
        if each_machine or model.machines[machine].shifts:
            capacity, load = _capacity(tree, state, machine, signed(True))
            status.failed |= load > capacity
        if tree.machines[machine].price:
            slack += tree.machines[machine].price * _capacity(tree, state, machine, signed(False))[0] * (1 + _ROUNDING)
    if len(model.alternatives) == len(model.operations):
        return
    for operation in model.operations:
        slack -= _cheapest(tree, state, operation)
    status.load_slack, status.work = slack, status.work + len(model.alternatives) // 4
    status.failed |= slack < 0
    for number, operation in enumerate(model.operations[: 0 if status.failed else len(model.operations)]):
        if state[word_of(tree.operations_at, number, LEFT)] > 1:
            dearest = _cheapest(tree, state, operation) + slack
            for alternative in range(operation.first, operation.end):
                if _cost(tree, alternative) > dearest and not is_absent(state, alternative):
                    exclude(tree, state, alternative)
