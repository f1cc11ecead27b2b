"""The Python side of the compiled loop: it sets the loop's limits, and takes the solutions that the loop finds."""

from collections.abc import Iterable
from math import inf, isnan
from typing import Self, cast

import numpy as np

from ...compiled import CompiledProblem
from ...errors import ProblemError
from ..context import ABORT, RunContext
from ..incumbents import Candidate, Threshold
from ..order import Order
from ..store import NO_PARENT
from ..tally import NEVER
from ..tree import MOST_RECORDS, Steps, Tree
from . import loop, steps
from .arrays import Arrays
from .binding import Kernels
from .floats import solution_of, whole, worst_kept
from .layout import FIRST_HEAP, HEAPS, PACKED, RECORD, Array, Tally, as_array
from .records import Records
from .store import CompiledStore, rule_code

_KERNELS_OF_A_STEP = ("branch", "bound", "value", "trivial", "guarantee", "dominance", "select")


class CompiledTree(Tree):
    tally: Tally
    store: CompiledStore

    @classmethod
    def main(cls, context: RunContext, order: Order, memory: int) -> Self:
        """The main tree of a search, which compiles the problem's kernels."""
        problem = cast(CompiledProblem, context.problem)
        stopping = np.frombuffer(context.signal, "u1")[ABORT:]
        context.workspace = problem.watching(context.workspace, stopping)
        return cls(context, order, Kernels(problem, context.workspace, order.key), memory, is_side_tree=False)

    def __init__(self, context: RunContext, order: Order, kernels: Kernels, memory: int, is_side_tree: bool) -> None:
        """It reserves `memory` bytes of address space. A side tree's kernels are compiled already."""
        super().__init__(context, order, is_side_tree)
        self.problem = problem = cast(CompiledProblem, context.problem)
        self.kernels = kernels
        self.memory = memory
        self.tally = Tally(
            rule=rule_code(order),
            last_work=NEVER,
            dive_from=NEVER,
            sign=self.incumbents.sign,
            keep_ties=context.rules.all_optima,
            layered=self.forgets_layers,
            abortable=not problem.saved_workspace,  # once a step has changed the saved workspace, it must go through
            has_bound=problem.bound is not None,
            has_trivial=problem.trivial is not None,
            has_guarantee=problem.guarantee is not None,
            has_dominance=self.uses_dominance,
            low_heap=FIRST_HEAP,
            high_heap=FIRST_HEAP,
        )
        self.records = np.zeros(MOST_RECORDS, RECORD)
        heaps = HEAPS if order.cyclic else FIRST_HEAP + 1
        self._arrays = Arrays(problem, kernels.root.nbytes, heaps, self.uses_dominance, memory)
        #: The pool's and the children's states, in the problem's own type.
        self._states = self._arrays.pool.states.view(kernels.root.dtype)
        self._rows = self._arrays.children.states.view(kernels.root.dtype)
        # All that a run can call is bound now, so that nothing compiles while a stop or a save is waiting.
        self._bind_loop()
        self.store = CompiledStore(self.tally, order, self._arrays, kernels)
        if not is_side_tree:
            kernels.compile(memory)
        self.store.clear()
        self.sweep()

    def _bind_loop(self) -> None:
        kernels, tallies = self.kernels, as_array(self.tally)
        ours = self._arrays.pool, self._arrays.table, self._arrays.children, self.records
        signal = np.frombuffer(self.context.signal, "u1")
        problems = kernels.data, self._states, self._rows, *(kernels[name] for name in _KERNELS_OF_A_STEP)
        self._advance = kernels.bind(loop.advance, (tallies, *ours, signal, *problems))
        self._eliminate = kernels.bind(steps.eliminate, (tallies[0], *ours))

    def start(self) -> None:
        kernels, root, sign = self.kernels, self.kernels.root, self.incumbents.sign
        bound = sign * float(kernels.call("bound", root)) if self.problem.bound else -inf
        self.tally.generated = 1
        self.root_bound = whole(bound)
        if bound > self.tally.threshold:
            return
        cost = sign * float(kernels.call("value", root))
        promised = sign * float(kernels.call("guarantee", root))
        self.incumbents.update(self._candidates([(root, cost, bound)]), inf if isnan(promised) else whole(promised))
        is_solved = not isnan(cost) and self.problem.trivial and kernels.call("trivial", root)
        if not is_solved:
            kernels.classify(root, self.uses_dominance)
            head = np.array([(0, NO_PARENT, 0, bound, 1.0)], PACKED)
            self.store.admit_arrays(head, root[None].copy().view("u1"))

    def expand_until(self, last: int, record: bool, headroom: int) -> bool:
        tally = self.tally
        self._allow_growth(headroom)
        tally.last_step = last
        tally.recording = record
        assert not record or tally.recorded + last - tally.steps <= MOST_RECORDS
        try:
            status = self._advance()
        except Exception:
            self._find_fault()
            raise
        if status == loop.FOUND:
            self._update()
            self._eliminate()
        elif status in (loop.BAD_COUNT, loop.BAD_BOUND):
            self._find_fault()
            raise ProblemError("a bound is nan" if status == loop.BAD_BOUND else f"branch returned {tally.count}")
        return bool(status != loop.FULL)

    def _allow_growth(self, headroom: int) -> None:
        tally, arrays = self.tally, self._arrays
        bytes_per_node = arrays.node_bytes + (arrays.entry_bytes if self.uses_dominance else 0)
        more = max(headroom, 0) // bytes_per_node
        tally.slot_limit = min(tally.slots + more, arrays.slots)
        tally.entry_limit = min(max(tally.entries, tally.fronts) + more, arrays.entries)

    def _find_fault(self) -> None:
        cutoff = self.tally.sign * self.tally.threshold
        self.kernels.find_fault(self._states[self.tally.selected], cutoff, self._rows, self.uses_dominance)

    def _update(self) -> None:
        """Step 3 (ii), for which the loop has paused."""
        tally = self.tally
        facts = self._arrays.children.facts[: tally.count]
        candidates = self._candidates(zip(self._rows, facts["value"].tolist(), facts["bound"].tolist(), strict=False))
        tally.waiting = True
        tally.steps += 1  # an incumbent is credited to the step that found it
        self.incumbents.update(candidates, whole(tally.new_guarantee))
        tally.steps -= 1

    def _candidates(self, states: Iterable[tuple[Array, float, float]]) -> list[Candidate]:
        """Each state comes with its cost and its bound."""
        candidates = []
        for state, cost, bound in states:
            if cost <= self.tally.wanted:
                solution = solution_of(self.problem, state, self.incumbents.sign * cost)
                if candidate := self.incumbents.vet(solution, whole(bound)):
                    candidates.append(candidate)
        return candidates

    def sweep(self) -> None:
        """The loop reads the incumbents from the tally."""
        tally, incumbents = self.tally, self.incumbents
        tally.objective = incumbents.cost
        tally.guarantee = incumbents.guarantee
        best = min(incumbents.cost, incumbents.cutoff)
        tally.wanted = worst_kept(incumbents.with_near_ties(Threshold(best, ties=incumbents.wants(best))))
        super().sweep()

    def take_steps(self) -> Steps:
        count, self.tally.recorded = self.tally.recorded, 0
        return Records(self.records[:count], self.tally.steps, self.incumbents.shown) if count else ()
