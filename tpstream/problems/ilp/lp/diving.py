"""The heuristic: from a node of the tree, round one variable after another and re-solve."""

from random import Random

import numpy as np

from ....problem import Solution
from ..instance import Floats, Indices
from .branching import expected_gains, fractional
from .exact import completion
from .nodes import BoundChange, branches_around, packed
from .relaxation import Verdict
from .workspace import Workspace


def dive(workspace: Workspace, limit: float, best: Solution | None, rng: Random) -> Solution | None:
    """A dive that outlasts the iteration limit is left in the workspace for the next call."""
    start, workspace.dive = workspace.dive or workspace.latest, None
    if start is None:
        return None
    model, lp = workspace.model, workspace.relaxation
    box, basis = start.unpacked()
    lp.restart(basis)
    rule = rng.choice([_nearest, _upward, _by_pseudo_costs, _toward_incumbent if best else _upward])
    guide = np.zeros(model.size)
    for name, value in best.x["values"].items() if best else ():
        guide[model.program.places[name]] = value
    other_side: Floats | None = None
    for depth in range(start.attempts, 2 * len(model.integers) + 20):
        outcome = lp.solve(box, limit, lp.iteration_limit) if workspace.propagator.tighten(box, limit) else None
        if outcome is None or outcome.verdict not in (Verdict.SOLVED, Verdict.UNFINISHED):
            if other_side is None:
                return None
            box, other_side = other_side, None
            continue
        x, solved = outcome.x, outcome.verdict is Verdict.SOLVED
        if solved and not len(columns := fractional(model, box, x)):
            return completion(lp, box, x)
        # Pause before a rounding, not after it, or the way back to its other side would be lost.
        if not solved or (lp.spent > lp.iteration_limit and depth > start.attempts):
            workspace.dive = packed(box, lp.basis(box, x))._replace(attempts=depth + (not solved))
            return None
        down, up = rule(workspace, columns, x, guide)
        column = int(columns[np.minimum(down, up).argmin()])
        first, second = branches_around(column, float(x[column]), model.size)[:: 1 if down.min() < up.min() else -1]
        box, other_side = _changed(box, first), _changed(box, second)
    return None


def _changed(box: Floats, change: BoundChange) -> Floats:
    changed = box.copy()
    changed[change.entry] = change.value
    return changed


# A rule gives the regret of rounding each column down and up. The least regret is taken.


def _nearest(workspace: Workspace, columns: Indices, x: Floats, guide: Floats) -> tuple[Floats, Floats]:
    return x[columns] % 1, -x[columns] % 1


def _upward(workspace: Workspace, columns: Indices, x: Floats, guide: Floats) -> tuple[Floats, Floats]:
    return np.ones(len(columns)), -x[columns] % 1


def _by_pseudo_costs(workspace: Workspace, columns: Indices, x: Floats, guide: Floats) -> tuple[Floats, Floats]:
    down, up = expected_gains(workspace.pseudocosts, columns, x)
    return (down + 1e-6) / (up + 1e-6), (up + 1e-6) / (down + 1e-6)


def _toward_incumbent(workspace: Workspace, columns: Indices, x: Floats, guide: Floats) -> tuple[Floats, Floats]:
    above = x[columns] - guide[columns]
    return np.where(above > 0, above, np.inf), np.where(above < 0, -above, np.inf)
