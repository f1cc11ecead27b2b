"""The heuristic: from a node of the tree, round one variable after another and re-solve."""

from random import Random

import numpy as np

from ....problem import Solution
from ..instance import Floats, Indices
from .branching import expected_gains, fractional
from .exact import completion
from .model import Model
from .nodes import branches_around, packed
from .relaxation import Verdict
from .workspace import Workspace


def dive(workspace: Workspace, limit: float, best: Solution | None, rng: Random) -> Solution | None:
    """The solution that a dive reaches, if any. One that outlasts the iteration limit goes on in the next call."""
    start = workspace.dive or workspace.latest
    workspace.dive = None
    if start is None:
        return None
    model, lp = workspace.model, workspace.relaxation
    box, basis = start.unpacked()
    lp.restart(basis)
    rule = rng.choice([_nearest, _upward, _by_pseudo_costs, _toward_incumbent if best else _upward])
    incumbent = _point_of(model, best)
    #: The branch that the last rounding did not take. The dive backtracks no further.
    other_side: Floats | None = None
    for depth in range(start.attempts, 2 * len(model.integers) + 20):
        outcome = lp.solve(box, limit, lp.iteration_limit) if workspace.propagator.tighten(box, limit) else None
        if outcome is None or outcome.verdict not in (Verdict.SOLVED, Verdict.UNFINISHED):
            if other_side is None:
                return None
            box, other_side = other_side, None
            continue
        x = outcome.x
        if outcome.verdict is Verdict.UNFINISHED:
            _pause(workspace, box, x, depth + 1)
            return None
        columns = fractional(model, box, x)
        if not len(columns):
            return completion(lp, box, x)
        # Pause before a rounding, not after it, or the way back to its other side would be lost.
        if lp.spent > lp.iteration_limit and depth > start.attempts:
            _pause(workspace, box, x, depth)
            return None
        down_regrets, up_regrets = rule(workspace, columns, x, incumbent)
        column = int(columns[np.minimum(down_regrets, up_regrets).argmin()])
        down, up = branches_around(column, float(x[column]), model.size)
        first, second = (down, up) if down_regrets.min() < up_regrets.min() else (up, down)
        box, other_side = first.applied_to(box), second.applied_to(box)
    return None


def _point_of(model: Model, solution: Solution | None) -> Floats:
    x = np.zeros(model.size)
    if solution:
        for name, value in solution.x["values"].items():
            x[model.program.places[name]] = value
    return x


def _pause(workspace: Workspace, box: Floats, x: Floats, depth: int) -> None:
    workspace.dive = packed(box, workspace.relaxation.basis(box, x))._replace(attempts=depth)


# A rule gives the regret of rounding each column down and up. The least regret is taken.


def _nearest(workspace: Workspace, columns: Indices, x: Floats, incumbent: Floats) -> tuple[Floats, Floats]:
    return x[columns] % 1, -x[columns] % 1


def _upward(workspace: Workspace, columns: Indices, x: Floats, incumbent: Floats) -> tuple[Floats, Floats]:
    return np.ones(len(columns)), -x[columns] % 1


def _by_pseudo_costs(workspace: Workspace, columns: Indices, x: Floats, incumbent: Floats) -> tuple[Floats, Floats]:
    down, up = expected_gains(workspace.pseudocosts, columns, x)
    return (down + 1e-6) / (up + 1e-6), (up + 1e-6) / (down + 1e-6)


def _toward_incumbent(workspace: Workspace, columns: Indices, x: Floats, incumbent: Floats) -> tuple[Floats, Floats]:
    above = x[columns] - incumbent[columns]
    return np.where(above > 0, above, np.inf), np.where(above < 0, -above, np.inf)
