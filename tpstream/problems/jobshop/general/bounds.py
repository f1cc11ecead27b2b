"""The root's bound: the value if no job ever waits, and for a weighted sum what the machines' queues add to that.

If a machine takes the shortest operations first, its k-th end is as early as any can be. Pairing those ends with the
sorted due dates bounds the total tardiness (Chu, 1992). Weights are split into layers in which all jobs weigh alike.
"""

from typing import Any

import numpy as np

from ..instance import NEVER
from ..routes import Array
from .model import COUNT, MAXIMUM, Model

_MOST_LAYERS = 8


def root_bound(model: Model) -> int:
    jobs = model.jobs
    firsts = model.operations[jobs["first"]]
    work = firsts["shortest"] + firsts["work"]
    lateness = jobs["release"] + work - jobs["due"]
    if model.kind == MAXIMUM:
        return int(lateness.max())
    if model.kind == COUNT:
        return int(jobs["weight"][lateness > 0].sum())
    weights = np.where(jobs["due"] == NEVER, 0, jobs["weight"])
    levels = np.unique(weights[weights > 0])
    queueing = 0
    level_below = 0
    for level in levels[:: 1 + len(levels) // _MOST_LAYERS].tolist():
        heavy = weights >= level
        without_waiting = int(np.maximum(lateness[heavy], 0).sum())
        queueing += (level - level_below) * max(_queues(model, heavy, work) - without_waiting, 0)
        level_below = level
    return queueing + int((weights * np.maximum(lateness, 0)).sum())


def _queues(model: Model, included: Array, work: Array) -> int:
    """A bound on these jobs' total tardiness, from all machines together or from any one."""
    jobs, operations = model.jobs[included], model.operations
    shared = jobs["release"].min() + np.sort(work[included]).cumsum() // len(model.machines)
    best = _tardiness(np.minimum(shared, model.horizon), jobs["due"])
    has_one_machine = operations["end"] - operations["first"] == 1
    fixed = operations[included[operations["job"]] & has_one_machine]
    machines = model.alternatives["machine"][fixed["first"]]
    for machine in np.unique(machines).tolist():
        own = fixed[machines == machine]
        own = own[np.append(own["job"][1:] != own["job"][:-1], True)]  # each job's last visit
        heads = model.jobs["release"][own["job"]] + work[own["job"]] - own["work"] - own["shortest"]
        ends = _after_work(model, model.machines[machine], heads.min(), np.sort(own["shortest"]).cumsum())
        best = max(best, _tardiness(ends, model.jobs["due"][own["job"]] - own["work"]))
    return best


def _tardiness(ends: Array, dues: Array) -> int:
    return int(np.maximum(ends - np.sort(dues), 0).sum())


def _after_work(model: Model, machine: Any, start: int, amounts: Array) -> Array:
    """Lower bounds on when a machine has done each amount of work, even if it could pause at will."""
    ends: Array = start + amounts
    if machine["cycle_work"]:
        regular = np.maximum(amounts - max(machine["settled"] - start, 0) - 1, 0)
        ends += regular // machine["cycle_work"] * (machine["cycle"] - machine["cycle_work"])
    return np.asarray(np.minimum(ends, model.horizon))
