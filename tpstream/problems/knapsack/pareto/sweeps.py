"""The sweeps of a round over its items: envelopes forwards, envelopes backwards, and then the states."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ....values.codec import stored_as
from ..instance import Knapsack
from ..relaxation import Array
from . import envelope, states, trails
from .dantzig import NOTHING, Dantzig, fill_gains, unlink
from .plan import Plan
from .states import BOUND, COLUMNS, COUNT, PROFIT, TRAIL, WEIGHT, WHOLE

HEADS, TAILS, STATES = range(3)
#: A step ends after so many rows.
_STEP_WORK = 1 << 20
#: Each bundle counts as so many more rows.
_LAYER_WORK = 1000
_PIECE_COLUMNS = 3
_MOST_ENVELOPES = 512


@stored_as("tpstream.problems.knapsack.Sweep")
class Sweep(NamedTuple):
    phase: int
    #: How many bundles it has passed.
    done: int
    #: The pieces or the states.
    rows: Array
    #: By the number of bundles before the cut: of those if `HEADS` made it, and of the others if `TAILS` did.
    envelopes: dict[int, Array]
    #: Only cuts at multiples of this keep their envelope.
    stride: int
    tolerance: int = 0
    #: The best bound of the states that were dropped for lack of width.
    lost: int = NOTHING
    archive: tuple[Array, ...] = ()


def first_sweep(plan: Plan, level: int) -> Sweep:
    """The first round has no envelopes and the second only tails, since most instances need no more."""
    stride = 1 << (len(plan.counts) // _MOST_ENVELOPES).bit_length()
    return _begun(max(STATES - level, HEADS), {}, stride)


def _begun(phase: int, envelopes: dict[int, Array], stride: int) -> Sweep:
    rows = np.array([[0, 0, 0, 0, -NOTHING] if phase == STATES else [0, 0, 0]], np.int64)
    return Sweep(phase, 0, rows, envelopes, stride)


def is_safe(sack: Knapsack, plan: Plan, sweep: Sweep) -> bool:
    """Whether the kernels will stay within their arrays. The sweep may have come from a snapshot."""
    counts, rows = plan.counts, sweep.rows
    weights = sack.weights[plan.items[counts.cumsum() - counts]]
    return bool(
        _is_table(rows, COLUMNS if sweep.phase == STATES else _PIECE_COLUMNS)
        and all(_is_table(pieces, _PIECE_COLUMNS) for pieces in sweep.envelopes.values())
        and 0 <= sweep.done < len(counts)
        and 0 <= rows[:, WEIGHT].min() <= rows[:, WEIGHT].max() <= plan.capacity <= sack.weights.sum()
        and min(counts.min(), weights.min()) > 0
        and (weights <= plan.capacity // counts).all()
    )


def _is_table(table: Array, columns: int) -> bool:
    return table.dtype == np.int64 and table.shape[1:] == (columns,)


def _bytes_of(tables: Iterable[Array]) -> int:
    return sum(table.nbytes for table in tables)


def sample_calls() -> Iterator[tuple[Any, ...]]:
    """Each kernel that Python calls, with arguments of the right types."""
    rows = np.zeros((2, 2), np.int64)
    vector = np.zeros(2, np.int64)
    scale = envelope.Scale(0, 0, 0, 0)
    yield unlink, rows, 0
    yield fill_gains, rows, vector, vector
    yield states.merge, rows, (0, 0, 0, 0), 0, 0, rows, rows
    yield states.keep, rows, 0, 0
    yield envelope.extend, rows, 0, 0, scale, rows
    yield envelope.prune, rows, scale, rows, 0, 0
    yield envelope.prune_against, rows, rows, scale, 0
    yield envelope.thin, rows, 0, 0
    yield envelope.bound_by_envelope, rows, rows, scale


class Sweeper:
    """Takes one step of a round. It changes nothing that it is given."""

    def __init__(self, sack: Knapsack, plan: Plan, width: int, allowance: int, need: int) -> None:
        firsts = plan.items[plan.counts.cumsum() - plan.counts]
        self._profits = sack.profits[firsts] // plan.unit * plan.counts
        self._weights = sack.weights[firsts] * plan.counts
        self._plan, self._width, self._allowance = plan, width, allowance
        self._fixed_profit = int(sack.profits[plan.fixed].sum())
        self._need = max(-((self._fixed_profit - need) // plan.unit), 0)
        #: The items of the best solution that the step has found.
        self.found: Array | None = None

    def value(self, profit: int) -> int:
        return self._fixed_profit + self._plan.unit * profit

    def advance(self, sweep: Sweep) -> Sweep:
        """The sweep after one more step. One with no rows is the end of the round."""
        return self._merge_states(sweep) if sweep.phase == STATES else self._extend_envelope(sweep)

    def _dantzig(self, order: Array, is_open: Array, price: int = 0) -> Dantzig:
        return Dantzig(self._profits - price * self._plan.counts, self._weights, order[is_open[order]])

    @cached_property
    def _scale(self) -> envelope.Scale:
        """Its slope is rounded up, so that what items gain beyond it adds up to no more than the ceiling."""
        order, capacity = self._plan.order, self._plan.capacity
        fitting = int(self._weights[order].cumsum().searchsorted(capacity, "right"))
        split = order[min(fitting, len(order) - 1)]
        bound = Dantzig(self._profits, self._weights, order).gain(capacity)
        shift = 59 - bound.bit_length()
        slope = -(-(int(self._profits[split]) << shift) // int(self._weights[split]))
        return envelope.Scale(capacity, shift, slope, bound << shift)

    def _extend_envelope(self, sweep: Sweep) -> Sweep:
        """Add bundles to the envelope: from the first one on for HEADS, and from the last one back for TAILS."""
        phase, done, pieces = sweep.phase, sweep.done, sweep.rows
        stride, tolerance = sweep.stride, sweep.tolerance
        size, scale, need = len(self._weights), self._scale, self._need
        if need << scale.shift > scale.ceiling:
            return sweep._replace(rows=pieces[:0])
        is_open = np.arange(size) >= done if phase == HEADS else np.arange(size) < size - done
        dantzig = self._dantzig(self._plan.order, is_open)
        # What each bundle gains beyond the slope. A piece whose base is lower cannot reach the need even with them all.
        excess = np.maximum((self._profits << scale.shift) - scale.slope * self._weights, 0)
        least_base = (need << scale.shift) - scale.slope * scale.capacity - int(excess[is_open].sum())
        envelopes = dict(sweep.envelopes)
        held_bytes = _bytes_of(envelopes.values())
        work = 0
        while work < _STEP_WORK and len(pieces):
            if done >= size - 1:
                return _begun(phase + 1, envelopes, stride)
            bundle = done if phase == HEADS else size - 1 - done
            cut = bundle + 1 if phase == HEADS else bundle
            done += 1
            work += len(pieces) + _LAYER_WORK
            dantzig.remove(bundle)
            least_base += int(excess[bundle])

            extended = np.empty((2 * len(pieces), _PIECE_COLUMNS), np.int64)
            pieces = extended[: envelope.extend(pieces, self._weights[bundle], self._profits[bundle], scale, extended)]
            pieces = pieces[: envelope.prune(pieces, scale, dantzig.table, need, least_base)]
            heads = envelopes.pop(cut, None)
            if heads is not None:
                pieces = pieces[: envelope.prune_against(pieces, heads, scale, need)]
                held_bytes -= heads.nbytes
            pieces, tolerance = envelope.narrow(pieces, self._width, scale.slope, tolerance)

            if cut % stride == 0:
                envelopes[cut] = pieces.copy()
                held_bytes += pieces.nbytes
                while held_bytes > self._allowance // 2:
                    stride *= 2
                    envelopes = {place: kept for place, kept in envelopes.items() if place % stride == 0}
                    held_bytes = _bytes_of(envelopes.values())
        return Sweep(phase, done, pieces.copy(), envelopes, stride, tolerance)

    def _merge_states(self, sweep: Sweep) -> Sweep:
        """Decide further bundles: merge the states that leave each with those that take it, and prune them."""
        plan, size = self._plan, len(self._weights)
        done, rows = sweep.done, sweep.rows
        lost, archive = sweep.lost, sweep.archive
        envelopes = dict(sweep.envelopes)
        is_open = np.arange(size) >= done
        dantzig = self._dantzig(plan.order, is_open)
        sides = [self._dantzig(side.order, is_open, side.price) for side in plan.sides]
        width = self._width_beside(archive)
        best = None
        work = 0
        while work < _STEP_WORK and len(rows) and done < size:
            bit = done % trails.BITS
            if done > 0 and bit == 0:  # the trails are full
                archive = trails.archived(archive, rows[:, TRAIL])
                rows = rows.copy()
                rows[:, TRAIL] = np.arange(len(rows)) << trails.BITS
                width = self._width_beside(archive)
            for relaxation in dantzig, *sides:
                relaxation.remove(done)
            bundle = self._weights.item(done), self._profits.item(done), plan.counts.item(done), 1 << bit
            done += 1
            work += (len(rows) + _LAYER_WORK) * (1 + len(sides))

            merged = np.empty((2 * len(rows), COLUMNS), np.int64)
            count, profit, weight, trail = states.merge(rows, bundle, plan.capacity, self._need, dantzig.table, merged)
            if profit >= self._need:
                self._need = profit + 1
                best = archive, trail, done, plan.capacity - weight
            rows = self._bounded(merged[:count], sides, envelopes.pop(done, None))
            rows, dropped = states.narrow(rows, width)
            lost = max(lost, dropped)
        if best:
            self.found = self._filled(*best)
        if done >= size:
            rows = rows[:0]
        return Sweep(STATES, done, rows.copy(), envelopes, sweep.stride, lost=lost, archive=archive)

    def _width_beside(self, archive: tuple[Array, ...]) -> int:
        """The width that keeps the archive within a quarter of the allowance. It binds only if trails share little."""
        spare_bytes = self._allowance // 4 - _bytes_of(archive)
        return min(self._width, max(spare_bytes // 16, 2))

    def _bounded(self, rows: Array, sides: list[Dantzig], tails: Array | None) -> Array:
        """The states that are left after the costlier bounds: the tails' envelope and the sides."""
        if tails is None and not sides:
            return rows
        if tails is not None:
            envelope.bound_by_envelope(rows, tails, self._scale)
        if sides:
            rooms = self._plan.capacity - rows[:, WEIGHT]
            gains = NOTHING
            for (price, limit, _), dantzig in zip(self._plan.sides, sides, strict=True):
                gains = np.maximum(gains, dantzig.gains(rooms) + price * (limit - rows[:, COUNT]))
            np.minimum(rows[:, BOUND], rows[:, PROFIT] + gains, out=rows[:, BOUND])
        count, _ = states.keep(rows, self._need, WHOLE)
        return rows[:count]

    def _filled(self, archive: tuple[Array, ...], trail: int, done: int, room: int) -> Array:
        """The items of a state, and then the best open ones up to the first that does not fit."""
        plan = self._plan
        taken = np.zeros(len(plan.counts), bool)
        order = plan.order[plan.order >= done]
        taken[:done] = trails.decisions(archive, trail, done)
        taken[order[self._weights[order].cumsum() <= room]] = True
        return np.concatenate([plan.fixed, plan.items[taken.repeat(plan.counts)]])
