"""What annealing and dispatching go by: the objective, smoothed, with a price on missed deadlines."""

import numpy as np

from .....kernels import inline
from ...instance import NEVER
from ...routes import HEAD
from ..model import COUNT, MAXIMUM, Model, add_cost, no_cost
from ..records import unsigned
from .walk import LATE, Walk

_DEADLINE_PRICE = 20.0


def units_of(model: Model) -> tuple[float, float]:
    """A typical delay, which is an operation and perhaps a downtime; and a typical weight."""
    closes, reopens = model.shifts["closes"][:-1], model.shifts["opens"][1:]
    pauses = (reopens - closes)[(reopens > closes) & (reopens < NEVER) & (closes < NEVER)]
    time = int(model.operations["shortest"].sum()) / max(len(model.operations), 1)
    if len(pauses):
        time += min(float(np.median(pauses)), 10 * time)
    mean_weight = int(model.jobs["weight"].sum()) / max(len(model.jobs), 1)
    weight = 1.0 if model.kind == MAXIMUM else max(mean_weight, 1.0)
    return max(time, 1.0), weight


@inline
def energy_of(walk: Walk, units: tuple[float, float]) -> tuple[float, int]:
    """Also returns the schedule's value."""
    model, (time, weight) = walk.model, units
    value, excess, smooth = no_cost(model.kind), 0.0, 0.0
    for job in model.jobs:
        end = walk.longest[HEAD, unsigned(job.end - 1)]
        value, excess = add_cost(model.kind, value, job, end), excess + max(end - job.deadline, 0)
        if model.kind == MAXIMUM:  # among equals, prefer the schedule in which the other jobs end sooner
            smooth += 0.5 * end / len(model.jobs)
        elif model.kind == COUNT and end > job.due:  # and the one in which a late job is nearly on time
            smooth += job.weight * time * (end - job.due) / (end - job.due + 3 * time)
    energy = value * (2 * time if model.kind == COUNT else 1.0) + smooth
    if excess:
        return energy + _DEADLINE_PRICE * weight * (excess + time), LATE + int(min(excess, LATE))
    return energy, value
