"""Where a command saves unless it is told, and how it finds the run that an earlier release saved for it."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from glob import glob
from typing import Any, NamedTuple

from tpstream.errors import InputError
from tpstream.problem import BaseProblem
from tpstream.run.options import DefaultPath, Options
from tpstream.snapshot import contents, identity
from tpstream.values.codec import digest
from tpstream.version import VERSION

from .subject import Subject

_CODE_DIGITS = 8


class Saved(NamedTuple):
    path: str
    header: dict[str, Any]


class Choice(NamedTuple):
    path: DefaultPath
    #: An earlier release's unfinished run, which this command may have begun and cannot go on from.
    left_behind: Saved | None = None


class DefaultPaths:
    """A name ends in a digest of what a release made of the command. Releases differ in that, so headers decide."""

    def __init__(self, subject: Subject, problem: BaseProblem, options: Options, warn: Callable[[str], object]) -> None:
        self._subject, self._options, self._warn = subject, options, warn
        self._problem = problem.for_all_optima() if options.all_optima else problem
        self._identity = identity.identify(self._problem, options.rules(problem, {}))
        label = re.sub(r"[^A-Za-z0-9_.-]+", "_", subject.label).lstrip(".-")[:80]
        self._prefix = f"checkpoints/{label}{'-all' * options.all_optima}-"

    def choose(self) -> Choice:
        ours = self._identity
        # The name leaves out the user's code, which the snapshot checks.
        today = self._name(ours["fingerprint"], sorted((ours.get("attributes") or {}).items()) or "")
        # A family's fresh search takes today's method, so it may not replace a file that is named for another.
        if os.path.exists(today) or (self._options.fresh and not self._subject.own):
            return Choice(today)
        namesakes = list(self._namesakes())
        if found := next(filter(self._can_go_on, namesakes), None):
            return Choice(DefaultPath(found.path))
        return Choice(today, None if self._options.fresh else next(filter(self._is_left_behind, namesakes), None))

    def _name(self, data: str, more: object) -> DefaultPath:
        ours, options = self._identity, self._options
        code = digest([ours["family"], ours["method"], data, options.all_optima, options.cutoff, more])
        return DefaultPath(f"{self._prefix}{code[:_CODE_DIGITS]}.tps")

    def _namesakes(self) -> Iterator[Saved]:
        """The runs with this label, family, --all and --cutoff, the latest first."""
        for path in sorted(glob(f"{self._prefix}{'[0-9a-f]' * _CODE_DIGITS}.tps"), key=_saved_at, reverse=True):
            try:
                header = contents.browse(path, thorough=False)[0]
            except InputError as error:
                self._warn(str(error))
                continue
            if header["family"] == self._identity["family"] and not identity.other_question(header, self._identity):
                yield Saved(path, header)

    def _can_go_on(self, saved: Saved) -> bool:
        with suppress(InputError):
            problem = identity.going_on(self._problem, *saved)
            ours = self._identity if problem is self._problem else identity.identify_problem(problem)
            identity.require_same_instance(saved.header, ours, problem)
            return self._subject.family_name is not None or self._is_this_program(saved)
        return False

    def _is_this_program(self, saved: Saved) -> bool:
        """Format 1 says nothing of a user's code, but for a digest of the whole file within its name."""
        if "code" in saved.header:
            return not identity.other_attributes(saved.header, self._identity)
        return saved.path == self._name(saved.header["fingerprint"], self._subject.file_digest)

    def _is_left_behind(self, saved: Saved) -> bool:
        """A family's file may be read differently now. A user's problem of format 1 may have been edited."""
        header = saved.header
        if identity.begun_by(header) == VERSION or not header["result"]["active"]:
            return False
        same_data = identity.has_same_data(header, self._identity, self._problem)
        return not same_data if self._subject.family_name else same_data and "code" not in header


def _saved_at(path: str) -> float:
    with suppress(OSError):  # it may be gone by now
        return os.path.getmtime(path)
    return 0
