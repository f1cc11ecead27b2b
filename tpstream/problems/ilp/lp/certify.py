"""From what HiGHS says of a node's LP to what can be proved, by ever more costly means."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from math import inf, nextafter

from ....problem import Context, Solution
from ..instance import Floats
from .branching import fractional
from .exact import completion, solve_exactly
from .rational import LAST_RESORT, ROUTINE, OutOfWork, Work
from .relaxation import Outcome, Prove, Relaxation, Verdict

HIGHS_NOTE = "The bound, and so any proof, rests on the word of HiGHS and on its tolerances."
#: A node that will be split anyway may prove less than HiGHS's estimate by this share.
_SHORTFALL = 1e-6
#: With no more coefficients than this, a long exact solve is likely to cost less than splitting a node blindly.
_FEW_ENTRIES = 5000


class NodeLp:
    """A node's LP, with the best that is known of it so far."""

    def __init__(self, lp: Relaxation, box: Floats, limit: float, attempts: int, context: Context) -> None:
        self._lp = lp
        self._box = box
        self._limit = limit
        self._attempts = attempts
        self._context = context
        self.outcome = self._solve()
        self.basis = b"" if self.outcome.verdict is Verdict.EMPTY else lp.basis(box, self.outcome.x)
        #: The best solution that the LP's points have led to.
        self.solution: Solution | None = None
        #: Whether no solution within the box is better than that one.
        self.closed = False
        #: The last point that was rounded into a solution, so that none is tried twice.
        self._completed: Floats | None = None

    def _solve(self) -> Outcome:
        """A restart loses some of the simplex method's progress, so the steps of a long solve grow."""
        lp = self._lp
        outcome = lp.solve(self._box, self._limit, lp.iteration_limit)
        for _ in range(self._attempts // 2):
            if outcome.verdict is not Verdict.UNFINISHED:
                break
            self._poll()
            outcome = lp.solve(self._box, self._limit, lp.iteration_limit)
        return outcome

    def certify(self) -> None:
        """Try one remedy after another until the node is settled or none is left."""
        remedies = self._remedies()
        while not self._is_settled():
            remedy = next(remedies, None)
            if remedy is None:
                return
            with suppress(OutOfWork):
                remedy()

    def _remedies(self) -> Iterator[Callable[[], None]]:
        """The cheapest first. The next is asked for only if the node is still not settled."""
        model, box = self._lp.model, self._box
        if self.solution:  # it has lowered the limit, which may imply the bounds that were missing
            yield partial(self._judge, self._lp.prover.bound)
        yield from self._repairs(ROUTINE)
        yield partial(self._solve_exactly, ROUTINE)
        starting_bases = [self.basis, b""] if self.basis else [b""]
        for basis in starting_bases:
            before = self.outcome
            yield partial(self._solve_finely, basis)
            if self.outcome is not before:
                yield from self._repairs(ROUTINE)
            if self.outcome.verdict is Verdict.SOLVED:
                break
        if model.trusted:
            yield self._trust
        can_split = (box[model.integers] + box[model.integers + model.size]).any()
        if len(model.coefficients) <= _FEW_ENTRIES or len(self.outcome.primal_ray) or not can_split:
            yield from self._repairs(LAST_RESORT)
            yield partial(self._solve_exactly, LAST_RESORT)

    def _repairs(self, effort: int) -> Iterator[Callable[[], None]]:
        for prove in self._lp.prover.enclosed_bound, self._lp.prover.repaired_bound:
            yield partial(self._judge, partial(prove, work=Work(effort, self._poll)))

    def _is_settled(self) -> bool:
        """Whether the node can be dropped, closed or split on what is known."""
        model, outcome = self._lp.model, self.outcome
        if outcome.verdict is not Verdict.SOLVED:
            return outcome.verdict is not Verdict.DOUBTFUL
        if outcome.exact is not None:
            if all(outcome.exact[column].denominator == 1 for column in model.integers):
                self.closed = self._offer(model.exact_solution(outcome.exact))
            return True
        if len(fractional(model, self._box, outcome.x)):
            shortfall = max(model.tolerance(outcome.estimate), _SHORTFALL * abs(outcome.estimate))
            return outcome.dual_bound >= outcome.estimate - shortfall
        if self._completed is not outcome.x:
            self._completed = outcome.x
            self._offer(completion(self._lp, self._box, outcome.x))
        if self.solution:
            self.closed = not self._lp.costs.any() or model.reaches(self.solution.value, outcome.dual_bound)
        return self.closed

    def _offer(self, solution: Solution | None) -> bool:
        """Keep the solution unless a better one is known. Returns whether there was one to offer."""
        if solution is None:
            return False
        model = self._lp.model
        has_better = self.solution is not None and model.sign * self.solution.value < model.sign * solution.value
        if not has_better:
            self.solution = solution
            cost = model.transformed(solution.value)
            self._limit = min(self._limit, nextafter(cost + model.tolerance(cost), inf))
        return True

    def _poll(self) -> None:
        if self._context.stopping():
            self._context.abandon()

    def _judge(self, prove: Prove) -> None:
        self.outcome = self._lp.judge(self.outcome, self._box, self._limit, prove)

    def _solve_exactly(self, effort: int) -> None:
        work = Work(effort, self._poll)
        self.outcome = solve_exactly(self._lp, self._box, self.basis, self.outcome, self._limit, work)

    def _solve_finely(self, basis: bytes) -> None:
        lp = self._lp
        again = lp.solve_finely(self._box, basis, self._limit, 2 * lp.iteration_limit * (1 + self._attempts))
        has_ray = again.estimate == inf and len(again.multipliers) > 0
        is_unsolved = self.outcome.verdict is not Verdict.SOLVED
        if again.verdict in (Verdict.EMPTY, Verdict.SOLVED) or (has_ray and is_unsolved):
            self.outcome = again
            self.basis = lp.basis(self._box, again.x)

    def _trust(self) -> None:
        """Take HiGHS's word for the bound if nothing is proved, as when the model is too large for exact arithmetic."""
        trusting = self._lp.judge(self.outcome, self._box, self._limit, self._lp.prover.trusting_bound)
        if self.outcome.dual_bound == -inf and trusting.dual_bound > -inf:
            self.outcome = trusting
            self._context.note(HIGHS_NOTE)
