"""Guards the tree of a plain problem by keeping what side searches were told, until the rules prove to be unchanged."""

from ....problem import defines
from ...order import Order
from ...plain.tree import PlainTree
from ..allowance import Allowance
from ..tuning import Tuning
from .repeats import answers_differ
from .visits import Visits

_NOWHERE = "a place that cannot be seen"
_NOT_ASKED = "The problem's rules keep state, and failed on a node that a side search had been given."


class PlainGuard:
    """A table of visited states is right as long as each child that the rules have given is searched by someone."""

    def __init__(self, tree: PlainTree, allowance: Allowance, tuning: Tuning) -> None:
        self._tree = tree
        self._watch = tree.context.watch
        self._allowance = allowance
        self._tuning = tuning
        self._visits = Visits(tree.problem)
        self._most_children = tuning.fewest_children_per_look
        #: What side searches take for the problem. It records, unless the rules cannot write.
        self._stand_in = self._visits.recording()
        self._is_recording = True

    @property
    def room(self) -> int:
        return self._most_children - len(self._visits)

    @property
    def is_holding(self) -> bool:
        return len(self._visits) > 0

    def side_tree(self, order: Order) -> PlainTree:
        return PlainTree(self._tree.context, order, self._stand_in)

    def clears_start(self) -> bool:
        """A trial backs up the watch, for a table in a place that it does not know of."""
        watch = self._watch
        watch.check(thorough=not watch.unseen)
        if not watch.suspects and self._fails_trial():
            watch.check()
            watch.written = watch.written or {_NOWHERE}
        return self.confirm()

    def _fails_trial(self) -> bool:
        tally, tuning = self._tree.tally, self._tuning
        children = min(tuning.most_trial_children, 1 + tally.generated // tuning.trial_divisor)
        return answers_differ(self._visits.recording(), self._tree.context, children, tally.active)

    def confirm(self) -> bool:
        watch, tuning = self._watch, self._tuning
        watch.check(thorough=not watch.unseen)
        if watch.suspects and self.is_holding:
            self._hand_over()
        self._visits.clear()
        worth_a_look = max(watch.size // tuning.watched_bytes_per_child, tuning.fewest_children_per_look)
        self._most_children = min(worth_a_look, self._allowance.tree_nodes)
        if self._is_recording and watch.shows_no_write():
            self._visits.stop_recording(self._stand_in)
            self._is_recording = False
        return not watch.suspects

    def _hand_over(self) -> None:
        """Give the main tree all the children that the side searches were given."""
        tree, visits = self._tree, self._visits
        try:
            tree.adopt(visits.states(), visits.replaying())
        except Exception as error:  # this may be the last save, which must go through; the note withholds the proof
            tree.incumbents.add_notes({f"{_NOT_ASKED} {type(error).__name__}: {error}": tree.root_bound})


def guard_for(tree: PlainTree, allowance: Allowance, tuning: Tuning) -> PlainGuard | None:
    """None if the problem branches with a workspace, which the watch does not cover."""
    if defines(tree.problem, "expand") and defines(tree.problem, "workspace"):
        return None
    return PlainGuard(tree, allowance, tuning)
