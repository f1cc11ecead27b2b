"""Schedules by a dispatching rule, and a search for the rule's parameters and the jobs' priorities.

An operation joins the queue of the machine that should finish it soonest. The machine that is free first takes the
most urgent of its queue. Changing a priority moves a whole job at once, which pays most in a large shop.
"""

from math import exp
from typing import NamedTuple

import numpy as np

from .....kernels import bare, inline
from .....kernels.random import Generator, randrange, uniform
from ...instance import NEVER
from ...routes import HEAD, Array
from ..calendars import fit
from ..model import MAXIMUM, Model, setup_between
from ..records import record, signed
from .energy import energy_of
from .walk import CHOSEN, ORDER, Walk, keep_best

#: `genes`: what a job's due date, its work over its weight, its work left, an operation's time over its weight, and
#: lost machine time count in the priority; what a queue and a time count in the choice of machine; each job's offset.
_DUE, _WORK, _LEFT, _TIME, _WASTE, _QUEUE, _SLOWNESS, OFFSETS = range(8)
_MOST_GENE = 1e18
_NONE = -1
#: `lightness` is the mean weight over its own. `next` links a machine's queue.
_JOB = record(due="f8", work="f8", lightness="f8", priority="f8", ready="i8", alternative="i8", next="i8")
#: `wakes` is when it next picks from its queue, which begins with `first`.
_MACHINE = record(free="i8", wakes="i8", backlog="i8", row="i8", first="i8")


class Rule(NamedTuple):
    genes: Array
    jobs: Array
    machines: Array
    #: Roughly the makespan.
    span: float


def start(model: Model, weight: float) -> Rule:
    jobs = np.zeros(len(model.jobs), _JOB)
    firsts = model.operations[model.jobs["first"]]
    jobs["work"] = firsts["work"] + firsts["shortest"]
    jobs["lightness"] = 1 if model.kind == MAXIMUM else weight / np.maximum(model.jobs["weight"], weight / 100)
    span = float(jobs["work"].max(initial=0) + jobs["work"].sum() / max(len(model.machines), 1) + 1)
    deadlines = np.where(model.jobs["deadline"] < model.horizon, model.jobs["deadline"] - jobs["work"], NEVER)
    # Under a maximum, due dates matter only relative to each other, so they are put after the deadlines.
    postponement = 2 * span if model.kind == MAXIMUM else 0.0
    dues = np.minimum(model.jobs["due"] + postponement, deadlines)
    latest_due = dues[dues < NEVER / 2].max(initial=0)
    jobs["due"] = np.minimum(dues, latest_due + span)
    genes = (1, 0.02, 1, 0.05, 10, 1, 1) if model.kind == MAXIMUM else (1, 1, 0.5, 2, 8, 0.7, 1)
    return Rule(np.append(genes, np.zeros(len(jobs))), jobs, np.zeros(len(model.machines), _MACHINE), span)


def is_sound(rule: Rule) -> bool:
    return bool((abs(rule.genes) <= _MOST_GENE).all() and (rule.genes[:OFFSETS] >= 0).all())


@inline
def _route(model: Model, rule: Rule, number: int, ready: int) -> None:
    operation, genes, least = model.operations[number], rule.genes, np.inf
    job, choice = rule.jobs[operation.job], signed(operation.first)
    for alternative in range(
        operation.first, operation.end if operation.end - operation.first > 1 else operation.first
    ):
        own = model.alternatives[alternative]
        machine = rule.machines[own.machine]
        free = machine.free + setup_between(model.changeovers, machine.row, own)
        end = fit(model.shifts, model.machines[own.machine], max(ready, free), own.time)[1]
        score = max(end, free + genes[_QUEUE] * machine.backlog + own.time) + genes[_SLOWNESS] * own.time
        if score < least:
            least, choice = score, signed(alternative)
    own = model.alternatives[choice]
    machine = rule.machines[own.machine]
    job.priority = genes[OFFSETS + operation.job] + genes[_DUE] * job.due - genes[_LEFT] * operation.work
    job.priority += job.lightness * (genes[_WORK] * job.work + genes[_TIME] * own.time)
    job.ready, job.alternative, job.next, machine.first = ready, choice, machine.first, operation.job
    machine.wakes, machine.backlog = min(machine.wakes, max(ready, machine.free)), machine.backlog + own.time


@inline
def _take(model: Model, rule: Rule, number: int) -> tuple[int, int, int]:
    """Remove the most urgent job from a machine's queue. Returns its alternative, its end and the work."""
    machine, jobs = rule.machines[number], rule.jobs
    least, best, before_best, best_end, before, waiting, work = np.inf, machine.first, _NONE, 0, _NONE, machine.first, 0
    while waiting != _NONE:
        job, work = jobs[waiting], work + 2
        if job.priority < least:
            own = model.alternatives[job.alternative]
            ready = max(job.ready, machine.free + setup_between(model.changeovers, machine.row, own))
            begin, end = fit(model.shifts, model.machines[number], ready, own.time)
            score = job.priority + rule.genes[_WASTE] * (begin - machine.wakes)
            if score < least:
                least, best, before_best, best_end = score, waiting, before, min(end, model.horizon + 1)
        before, waiting = waiting, job.next
    if before_best == _NONE:
        machine.first = jobs[best].next
    else:
        jobs[before_best].next = jobs[best].next
    own, waiting = model.alternatives[jobs[best].alternative], machine.first
    machine.free, machine.row, machine.backlog, machine.wakes = best_end, own.row, machine.backlog - own.time, NEVER
    while waiting != _NONE and machine.wakes > best_end:
        machine.wakes, waiting = min(machine.wakes, max(jobs[waiting].ready, best_end)), jobs[waiting].next
    return jobs[best].alternative, best_end, work


@bare
def dispatch(walk: Walk, rule: Rule) -> int:
    """Make the current schedule, and its ends. Returns the work."""
    model, work = walk.model, 0
    for number, machine in enumerate(rule.machines):
        machine.free, machine.wakes, machine.backlog, machine.first = 0, NEVER, 0, _NONE
        machine.row = model.machines[number].row
    for job in model.jobs:
        _route(model, rule, signed(job.first), job.release)
    for place in range(len(model.operations)):
        soonest, wakes = signed(0), NEVER
        for number, machine in enumerate(rule.machines):
            if machine.wakes < wakes:
                soonest, wakes = number, machine.wakes
        alternative, end, spent = _take(model, rule, soonest)
        operation, work = (
            signed(model.alternatives[alternative].operation),
            work + spent + 30 + len(rule.machines) // 2,
        )
        walk.current[ORDER, place], walk.current[CHOSEN, operation], walk.longest[HEAD, operation] = (
            operation,
            alternative,
            end,
        )
        if not model.operations[operation].is_last:
            _route(model, rule, operation + 1, end)
    return work


@bare
def evolve(walk: Walk, rule: Rule, random: Generator, units: tuple[float, float], effort: int, tuning: float) -> int:
    """Change one gene at a time, and keep a change that does no harm. Returns the effort that is left.

    `tuning` is the share of the changes that go to the rule's parameters.
    """
    genes, energy, gene, old = rule.genes, np.inf, 0, rule.genes[0]
    while True:
        effort -= dispatch(walk, rule)
        trial, value = energy_of(walk, units)
        keep_best(walk, value)
        if trial > energy:
            genes[gene] = old
        if effort <= 0 and energy < np.inf:
            return effort
        energy, size = min(energy, trial), uniform(random) - uniform(random)
        gene = randrange(random, OFFSETS) if uniform(random) < tuning else OFFSETS + randrange(random, len(rule.jobs))
        old = genes[gene]
        if gene < OFFSETS:
            genes[gene] = min(max(old * exp(3 * size), 1e-3), 1e3)
        else:
            step = size * rule.span * (genes[_DUE] + genes[_WORK] + genes[_LEFT]) * exp(2 - 4 * uniform(random))
            genes[gene] = min(max(old + step, -_MOST_GENE), _MOST_GENE)
