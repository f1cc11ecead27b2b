"""Whether a problem's rules keep state: whether anything that they can read has changed since the search began."""

import time
from collections import OrderedDict
from typing import Any

from ..problem import BaseProblem
from .content import Content, Seen, is_immutable
from .objects import is_record, stored
from .survey import Key, Survey, Variable

_MOST_REMEMBERED = 1000
_SIGNATURE_BYTES = 1 << 12
#: What earlier searches in this process wrote to, as they left it. It holds no reference, so the tables can be freed.
_LEFT_BEHIND: OrderedDict[Any, None] = OrderedDict()


class Watch:
    """It cannot tell a table of visited states from a memo. Both count as state."""

    def __init__(self, problem: BaseProblem) -> None:
        began = time.thread_time()
        self._problem = problem
        self._survey = Survey(problem)
        #: About what each look takes.
        self.seconds = time.thread_time() - began
        #: The names of the variables that have changed, or that do not show whether they have.
        self.written: set[str] = set()
        #: Those of them that an earlier search in this process had filled.
        self.inherited: set[str] = set()
        #: The names of what is too large to watch, and of the ways by which the rules could keep state unnoticed.
        self.unseen: set[str] = set()
        self._changed: set[Key] = set()
        self._is_closed = False
        #: The cached properties that are known to have been unchanged when they were first seen.
        self._confirmed: set[Key] = set()
        self._take_stock(self._survey, thorough=False)

    @property
    def suspects(self) -> set[str]:
        return self.written | self.unseen

    @property
    def size(self) -> int:
        """The bytes that each check looks at."""
        return sum(variable.content.size for variable in self._survey.variables.values())

    def shows_no_write(self) -> bool:
        """Whether the rules' own text shows that they write to nothing that they read."""
        return self._survey.shows_no_write()

    def content_of(self, value: Any) -> Content:
        """The content of a value that the rules are handed, such as a workspace."""
        return self._survey.content_of(value)

    def check(self, thorough: bool = False) -> None:
        """Look again. A `thorough` look computes a cached property a second time, once, if its value is mutable."""
        if not (self.written or self._is_closed):
            self._take_stock(Survey(self._problem, self._survey.variables), thorough)

    def _take_stock(self, survey: Survey, thorough: bool) -> None:
        self.unseen |= survey.blind_spots
        for key, variable in survey.variables.items():
            if (
                variable.content.seen is Seen.NOT_AT_ALL
                or self._has_changed(key, variable)
                or self._changed_before_it_was_seen(survey, key, thorough)
            ):
                self.written.add(variable.name)
                self._changed.add(key)
            elif variable.content.seen is Seen.IN_PART:
                self.unseen.add(f"{variable.name}, which is too large to watch")
        self._survey = survey

    def _has_changed(self, key: Key, variable: Variable) -> bool:
        before = self._survey.variables.get(key)
        if before is None:  # it is new, unless it has only now come within reach
            return variable.compute is None and self._survey.has_looked_for(key)
        return before.content.seen is Seen.WHOLE and variable.content != before.content

    def _changed_before_it_was_seen(self, survey: Survey, key: Key, thorough: bool) -> bool:
        """A cached property comes into being during the search, and may be written to at once."""
        variable = survey.variables[key]
        if variable.compute is None or key in self._confirmed:
            return False
        if not is_immutable(variable.value):
            if variable.name in survey.mutated_attributes:
                return True
            if not thorough or variable.content.seen is not Seen.WHOLE:
                return False
            if not _is_as_computed(survey, variable):
                return True
        self._confirmed.add(key)
        return False

    def look_for_inherited(self) -> None:
        """Find the tables that an earlier search filled. Call it after `root()`, which may empty a table."""
        if not _LEFT_BEHIND:
            return
        names = {name for name, *_ in list(_LEFT_BEHIND)}
        if any(variable.name in names for variable in self._survey.variables.values()):
            survey = Survey(self._problem, self._survey.variables)
            for key, variable in survey.variables.items():
                is_as_left = variable.name in names and _signature(survey, variable) in _LEFT_BEHIND
                if is_as_left and not _is_as_computed(survey, variable):
                    self.inherited.add(variable.name)
                    self._changed.add(key)
        self.written |= self.inherited

    def inherited_tables(self) -> set[str]:
        """The names of the inherited variables, and of the dicts and sets that they hold as attributes."""
        names = set(self.inherited)
        for variable in self._survey.variables.values():
            if variable.name in self.inherited and is_record(variable.value):
                names |= {name for name, part in stored(variable.value).items() if isinstance(part, dict | set)}
        return names

    def close(self) -> None:
        """Look for the last time, and remember what this search leaves behind, for the next one."""
        self._is_closed = True
        survey = Survey(self._problem, self._survey.variables)
        self._take_stock(survey, thorough=False)
        may_write = not survey.shows_no_write()
        for key, variable in survey.variables.items():
            # To compute a cached property again may take long, so that is left to a later search, if there is one.
            is_in_doubt = variable.compute and key not in self._confirmed and variable.content.seen is Seen.WHOLE
            if key in self._changed or (is_in_doubt and may_write):
                _LEFT_BEHIND[_signature(survey, variable)] = None
        while len(_LEFT_BEHIND) > _MOST_REMEMBERED:
            _LEFT_BEHIND.popitem(last=False)


def vouch_for(problem: BaseProblem) -> None:
    """What searches have left in this problem's variables is harmless, so the next one need not warn of it."""
    if _LEFT_BEHIND:
        survey = Survey(problem)
        for variable in survey.variables.values():
            _LEFT_BEHIND.pop(_signature(survey, variable), None)


def _is_as_computed(survey: Survey, variable: Variable) -> bool:
    """Whether it is a cached property that holds what it would be computed as now."""
    try:
        return variable.compute is not None and survey.content_of(variable.compute()) == variable.content
    except Exception:
        return False


def _signature(survey: Survey, variable: Variable) -> tuple[str, int, int, bytes]:
    """A quick mark of a table's content, which differs once the user has emptied or replaced it."""
    name, value, *_ = variable
    length = len(value) if isinstance(value, dict | set | list) else 0
    return name, id(value), length, survey.content_of(value, _SIGNATURE_BYTES).digest
