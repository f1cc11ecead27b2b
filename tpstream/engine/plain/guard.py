"""Guards the tree of a plain problem by keeping what side searches were told, until the rules prove to be unchanged."""

from collections.abc import Iterable
from typing import Any, Protocol

from ...problem import Context, Problem, Value
from ...usercode.watch import Watch
from ..auto.allowance import Allowance
from ..incumbents import Incumbents
from ..tally import Tally
from .repeats import answers_differ
from .visits import Visits

#: Side searches may make one child for so many bytes of the rules' variables before those are looked at again.
#: Looking then takes a few percent of their time.
_BYTES_PER_CHILD = 10
_FEWEST_CHILDREN = 5000
_TRIED_CHILDREN = 2000
_NOWHERE = "a place that cannot be seen"
_NOT_ASKED = "The problem's rules keep state, and failed on a node that a side search had been given."


class Tree(Context, Protocol):
    """What the guard needs of the plain engine."""

    problem: Problem[Any]
    watch: Watch
    incumbents: Incumbents
    root_bound: Value
    tally: Tally

    def adopt(self, states: Iterable[Any], answers: Problem[Any]) -> None: ...


class PlainGuard:
    """A table of visited states is right as long as each child that the rules have given is searched by someone."""

    def __init__(self, tree: Tree, allowance: Allowance) -> None:
        self._tree, self._allowance, self._visits = tree, allowance, Visits(tree.problem)
        self._most_children = _FEWEST_CHILDREN
        #: What side searches take for the problem. It records, unless the rules cannot write.
        self._stand_in, self._is_recording = self._visits.recording(), True

    @property
    def room(self) -> int:
        return self._most_children - len(self._visits)

    @property
    def is_holding(self) -> bool:
        return len(self._visits) > 0

    def cover(self, fork: Tree) -> None:
        fork.problem = self._stand_in

    def clears_start(self) -> bool:
        """A trial backs up the watch, for a table in a place that it does not know of."""
        tree, watch = self._tree, self._tree.watch
        watch.check(thorough=not watch.unseen)
        tried = min(_TRIED_CHILDREN, 1 + tree.tally.generated // 10)
        if not watch.suspects and answers_differ(self._visits.recording(), tree, tried, tree.tally.active):
            watch.check()
            watch.written = watch.written or {_NOWHERE}
        return self.confirm()

    def confirm(self) -> bool:
        tree, visits = self._tree, self._visits
        tree.watch.check(thorough=not tree.watch.unseen)
        if tree.watch.suspects and self.is_holding:
            try:
                tree.adopt(visits.states(), visits.replaying())
            except Exception as error:  # this may be the last save, which must go through
                tree.incumbents.add_notes({f"{_NOT_ASKED} {type(error).__name__}: {error}": tree.root_bound})
        visits.clear()
        worth_a_check = max(tree.watch.size // _BYTES_PER_CHILD, _FEWEST_CHILDREN)
        self._most_children = min(worth_a_check, self._allowance.tree_nodes)
        if self._is_recording and tree.watch.shows_no_write():
            visits.stop_recording(self._stand_in)
            self._is_recording = False
        return not tree.watch.suspects
