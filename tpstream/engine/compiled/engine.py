"""The Python side of the compiled engine: it owns the arrays, and takes the solutions that the loop finds."""

import copy
import weakref
from collections.abc import Iterable, Iterator
from math import inf, isnan
from operator import attrgetter
from typing import Any

import numpy as np

from ...compiled import CompiledProblem
from ...errors import Abandoned, ProblemError
from ...problem import BaseProblem, Value
from ..auto.allowance import Allowance
from ..base import ABORT, MOST_RECORDS, NO_PARENT, Batch, Engine, Steps
from ..incumbents import Candidate, Threshold
from ..rules import Rules
from ..tally import NEVER
from . import dominance, frontier, loop, steps
from .adapter import solution_of, whole, worst_kept
from .beam import CompiledBeam
from .binding import Kernels, root_of
from .guard import CompiledGuard, OwnData, guard_for
from .layout import FIRST_HEAP, HEAPS, KEY, NONE, PACKED, RECORD, RULES, Array, Children, Tally
from .records import Records
from .storage import Storage

_CHUNK_BYTES = 1 << 19
_MOST_SAMPLED = 250_000


class CompiledEngine(Engine):
    problem: CompiledProblem
    tally: Tally
    modest_bytes = 32 << 20

    def __init__(self, problem: BaseProblem, rules: Rules, memory: int) -> None:
        assert isinstance(problem, CompiledProblem)
        super().__init__(problem, rules)
        self.workspace = problem.watching(self.workspace, np.frombuffer(self.signal, "u1")[ABORT:])
        self._root = root_of(problem)
        self._kernels = Kernels(problem, self.workspace, self._root, rules.select if callable(rules.select) else None)
        self._memory = memory
        self._own_data: OwnData | None = None
        self._open_with_rule()

    def _open(self) -> None:
        problem, rules = self.problem, self.rules
        self.tally = Tally(
            rule=RULES[rules.select] if isinstance(rules.select, str) else KEY,
            last_work=NEVER,
            dive_from=NEVER,
            sign=self.incumbents.sign,
            keep_ties=rules.all_optima,
            layered=self.forgets_layers,
            abortable=not problem.saved_workspace,  # once a step has changed the saved workspace, it must go through
            has_bound=problem.bound is not None,
            has_trivial=problem.trivial is not None,
            has_guarantee=problem.guarantee is not None,
            has_dominance=self.uses_dominance,
            low_heap=FIRST_HEAP,
            high_heap=FIRST_HEAP,
        )
        heaps = HEAPS if rules.select in ("cyclic", "auto") else FIRST_HEAP + 1
        memory = self._memory // 4 if self._main else self._memory
        self._storage = storage = Storage(problem, self._root.nbytes, heaps, self.uses_dominance, memory)
        self.node_bytes, self.entry_bytes = storage.node_bytes, storage.entry_bytes
        self._pool, self._children, self._records = storage.pool, storage.children, np.zeros(MOST_RECORDS, RECORD)
        self._rows = self._children.states.view(self._root.dtype)
        self._bind()
        if not self._main:
            self._kernels.compile(self._memory)
        self._forget()
        self.sweep()

    def _bind(self) -> None:
        """All that a run can call, so that nothing compiles while a stop or a save is waiting."""
        k, records = self._kernels, self._records
        pool, table, children = self._pool, self._storage.table, self._children
        tallies = np.frombuffer(memoryview(self.tally).cast("B"), np.dtype(Tally))
        tally, packed, bind = tallies[0], np.zeros(0, PACKED), k.bind
        signal, states = np.frombuffer(self.signal, "u1"), pool.states.view(self._root.dtype)
        arrays = (tallies, pool, table, children, records, signal, k.data, states, self._rows)
        rules = ("branch", "bound", "value", "trivial", "guarantee", "dominance", "select")
        self._advance = bind(loop.advance, (*arrays, *(k[name] for name in rules)))
        self._screen = bind(loop.screen, (tallies, k.data, k["valid"], k["dominance"], k["select"]), children, states)
        self._eliminate = bind(steps.eliminate, (tally, pool, table, children, records))
        self._unpack = bind(steps.unpack, (tally, pool, table), children, packed)
        self._pack = bind(steps.pack, (tally, pool), 0, packed, pool.states)
        self._sweep = bind(frontier.sweep, (tally, pool))
        self._rebuild = bind(frontier.rebuild, (tally, pool))
        self._forget = bind(dominance.forget, (tally, table))
        if self.uses_dominance:
            self._pack_entries = bind(dominance.pack_entries, (tally, pool, table), 0, table.keys)
            self._unpack_entries = bind(dominance.unpack_entries, (tally, pool, table), table.keys)

    @property
    def table_size(self) -> int:
        return int(self.tally.table_size)

    def clear(self) -> None:
        self.tally.slots = self.tally.active = self.tally.outside_gap = 0
        self._rebuild()
        self._forget()

    def forget_closed(self) -> None:
        nodes = Batch(list(self.nodes()), self.tally.active, self.least_bound())
        self.lent[-1] = nodes  # so that an error on the way loses none
        self.clear()
        self.admit(nodes.items)
        del self.lent[-1]

    def reorder(self, cyclic: bool) -> None:
        self.tally.rule = RULES["cyclic" if cyclic else "best"]
        self._rebuild()

    def new_beam(self, allowance: Allowance) -> CompiledBeam:
        return CompiledBeam(weakref.proxy(self), allowance)

    def new_guard(self, allowance: Allowance) -> CompiledGuard | None:
        saved = [attrgetter(name)(self.workspace) for name in self.problem.saved_workspace]
        return guard_for(self.problem, self._kernels.data, saved, self.signal, allowance.copied_bytes)

    def use_data(self, data: OwnData) -> None:
        """For a fork, before it is opened: its kernels are to receive a copy of the data."""
        self._kernels, self._own_data = copy.copy(self._kernels), data
        self._kernels.data = data.data

    def renew_data(self) -> None:
        """For a fork: let its kernels forget the last round or pass."""
        if self._own_data:
            self._own_data.renew()

    def offspring(self, bounds: Array, states: Array) -> tuple[Array, Array, int, int | None]:
        """For a fork under breadth-first selection: branch these nodes, with no dominance test.

        Returns the children that survive with their states, how many were generated, and, if a better solution cut
        the work short, the number of its parent.
        """
        tally, nodes = self.tally, np.zeros(len(bounds), PACKED)
        nodes["number"], nodes["bound"] = np.arange(len(nodes)), bounds
        self.clear()
        self.sweep()
        tally.has_dominance, tally.steps, tally.recorded, tally.generated = False, 0, 0, len(nodes)
        self.admit([self._item(nodes, np.ascontiguousarray(states))])
        cost, last = self.incumbents.cost, tally.active
        while tally.steps < last and self.incumbents.cost == cost:
            if self.signal[ABORT]:
                raise Abandoned
            if not self.expand_until(last, True, self._memory):
                raise MemoryError
        children, states = self._packed(1, tally.slots)
        order = np.flatnonzero(children["depth"])
        order = order[np.argsort(children["number"][order])]
        cut = int(self._records[tally.steps - 1]["node"]) if self.incumbents.cost < cost else None
        return children[order], states[order], tally.generated - len(nodes), cut

    def classify(self, states: Array) -> Children:
        """For such a fork: the dominance keys and resources of these states."""
        children, self.tally.has_dominance = self._storage.new_children(states), self.uses_dominance
        self._screen(children, states.view(self._root.dtype))
        return children

    def start(self) -> None:
        self.renew_data()
        kernels, root, sign = self._kernels, self._root, self.incumbents.sign
        bound = sign * float(kernels.call("bound", root)) if self.problem.bound else -inf
        self.tally.generated, self.root_bound = 1, whole(bound)
        if bound > self.tally.threshold:
            return
        cost, promised = (sign * float(kernels.call(name, root)) for name in ("value", "guarantee"))
        self.update(self._candidates([(root, cost, bound)]), inf if isnan(promised) else whole(promised))
        if isnan(cost) or not (self.problem.trivial and kernels.call("trivial", root)):
            kernels.classify(root, self.uses_dominance)
            self.admit([self._item(np.array([(0, NO_PARENT, 0, bound, 1.0)], PACKED), root[None].view("u1"))])

    def _candidates(self, states: Iterable[tuple[Array, float, float]]) -> list[Candidate]:
        """Each state comes with its cost and its bound."""
        sign, vet = self.incumbents.sign, self.incumbents.vet
        wanted = (each for each in states if each[1] <= self.tally.wanted)
        found = (vet(solution_of(self.problem, state, sign * cost), whole(bound)) for state, cost, bound in wanted)
        return list(filter(None, found))

    def expand_until(self, last: int, record: bool, headroom: int) -> bool:
        tally = self.tally
        more = max(headroom, 0) // (self.node_bytes + self.uses_dominance * self.entry_bytes)
        tally.slot_limit = min(tally.slots + more, self._storage.slots)
        tally.entry_limit = min(max(tally.entries, tally.fronts) + more, self._storage.entries)
        tally.last_step, tally.recording = last, record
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

    def _find_fault(self) -> None:
        state = self._pool.states[self.tally.selected].view(self._root.dtype)
        self._kernels.find_fault(state, self.tally.sign * self.tally.threshold, self._rows, self.uses_dominance)

    def _update(self) -> None:
        """Step 3 (ii), for which the loop has paused."""
        tally, facts = self.tally, self._children.facts[: self.tally.count]
        candidates = self._candidates(zip(self._rows, facts["value"].tolist(), facts["bound"].tolist(), strict=False))
        tally.waiting = True
        tally.steps += 1  # an incumbent is credited to the step that found it
        self.update(candidates, whole(tally.new_guarantee))
        tally.steps -= 1

    def sweep(self) -> None:
        tally, incumbents = self.tally, self.incumbents
        tally.threshold = worst_kept(*(threshold := self.threshold()))
        tally.gap_bound = incumbents.gap_bound() if self.rules.gap else -inf
        tally.objective, tally.guarantee = incumbents.cost, incumbents.guarantee
        best = min(incumbents.cost, incumbents.cutoff)
        tally.wanted = worst_kept(*incumbents.with_near_ties(Threshold(best, incumbents.wants(best))))
        if threshold.limit == -inf:  # nothing survives, not even a bound of -inf
            self._pool.bounds[1 : tally.slots + 1][~np.isnan(self._pool.bounds[1 : tally.slots + 1])] = inf
            self._children.facts["bound"] = inf
        self._sweep()

    def take_steps(self) -> Steps:
        count, self.tally.recorded = self.tally.recorded, 0
        return Records(self._records[:count], self.tally.steps, self.incumbents.shown) if count else ()

    def least_bound(self) -> Value:
        return whole(float(np.fmin.reduce(self._pool.bounds[1 : self.tally.slots + 1], initial=inf)))

    def sample(self) -> tuple[Any, Any]:
        nth = 1 + self.tally.slots // _MOST_SAMPLED
        slots = slice(1, self.tally.slots + 1, nth)
        lent = [np.frombuffer(heads, PACKED)[::nth] for batch in self.lent.values() for heads, _ in batch.items]
        bounds = np.concatenate([self._pool.bounds[slots], *(heads["bound"] for heads in lent)])
        shares = np.concatenate([self._pool.shares[slots], *(heads["share"] for heads in lent)])
        return bounds[~np.isnan(bounds)], shares[~np.isnan(bounds)]

    def _packed(self, first: int, most: int) -> tuple[Array, Array]:
        packed, states = np.empty(most, PACKED), np.empty((most, self._root.nbytes), "u1")
        count = self._pack(first, packed, states)
        return packed[:count], states[:count]

    def _item(self, packed: Array, states: Array) -> list[Any]:
        little_endian = states.view(self._root.dtype).astype(self._root.dtype.newbyteorder("<"), copy=False)
        return [np.ascontiguousarray(array).view("u1").reshape(-1).data for array in (packed, little_endian)]

    def nodes(self) -> Iterator[Any]:
        most = max(1, _CHUNK_BYTES // self.node_bytes)
        return (self._item(*self._packed(first, most)) for first in range(1, self.tally.slots + 1, most))

    def admit(self, items: Iterable[Any], first_new: int = 0, shift: int = 0) -> int:
        count, tally, dtype = 0, self.tally, self._root.dtype
        for heads, rows in items:
            packed = np.frombuffer(heads, PACKED).copy()
            states = np.frombuffer(rows, dtype.newbyteorder("<")).astype(dtype).reshape(len(packed), len(self._root))
            depths = packed["depth"]
            if np.isnan(packed["bound"]).any() or (depths < 0).any() or (depths > tally.deepest).any():
                raise ValueError("a node's numbers are out of range")
            self._require_room(len(packed), len(packed) * self.uses_dominance)
            for name in ("number", "parent") if shift else ():
                packed[name] += shift * (packed[name] >= first_new)
            children = self._storage.new_children(states.view("u1"))
            if not self._screen(children, states):
                raise ValueError("a state does not fit the instance")
            self._unpack(children, packed)
            count += len(packed)
        return count

    def _require_room(self, nodes: int, entries: int) -> None:
        tally, room = self.tally, self._storage
        if tally.active + tally.dead + nodes > room.slots or max(tally.entries, tally.fronts) + entries > room.entries:
            raise MemoryError

    def entries(self) -> Iterator[Any]:
        most = max(1, _CHUNK_BYTES // self.entry_bytes)
        for first in range(1, self.tally.entries + 1, most):
            rows = np.empty((most, 1 + sum(self.problem.dominance_shape)), "i8")
            yield rows[: self._pack_entries(first, rows)].astype("<i8", copy=False).tobytes()

    def admit_entries(self, items: Iterable[Any]) -> None:
        for item in items:
            rows = np.frombuffer(item, "<i8").astype("i8").reshape(-1, 1 + sum(self.problem.dominance_shape))
            self._require_room(0, len(rows))
            self._unpack_entries(rows)

    def lend(self, count: int, batches: int) -> list[Batch]:
        packed, states = self._packed(NONE, count)
        dealt = ((packed[first::batches], states[first::batches]) for first in range(min(batches, count)))
        return [
            Batch([self._item(nodes, rows)], len(nodes), whole(float(nodes["bound"].min()))) for nodes, rows in dealt
        ]
