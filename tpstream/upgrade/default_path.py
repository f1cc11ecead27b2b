"""Finding the run that an earlier release saved for a command, under a default name that is not today's.

A default name ends in a digest of what a release made of the command. Releases differ in that, so headers decide.
"""

import ast
import hashlib
import os
import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from glob import glob
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..problem import BaseProblem
from ..snapshot import identity
from ..snapshot.identity import Identity
from ..snapshot.names import DefaultNames
from ..version import VERSION
from .headers import Header, browse
from .problems import has_same_data, header_for, problem_for


class Saved(NamedTuple):
    """A run that the command can go on from."""

    path: str
    header: Header


class LeftBehind(NamedTuple):
    """An earlier release's unfinished run, which the command may have begun and cannot go on from."""

    path: str
    header: Header

    def warning(self, naming: Sequence[str], starts_from_its_best: bool) -> str:
        """`naming` is FILE.py:NAME and its arguments, for a user's own problem."""
        if self.header["family"]:
            cause, own = "on other data: the input has changed, or is read differently now", []
        else:
            cause, own = "with other code, or under another version of Python", ["--problem", *naming]
        return (
            f"{self.path} holds a search that tpstream {self.header['begun_by']} began {cause}. "
            f"This one starts {'from its best solution' if starts_from_its_best else 'afresh'}. "
            f"To finish that one instead: {shlex.join(['tpstream', 'resume', self.path, *own])}"
        )


def find_earlier_run(
    problem: BaseProblem, ours: Identity, names: DefaultNames, program: str | None, warn: Callable[[str], object]
) -> Saved | LeftBehind | None:
    """Among the runs whose names differ from ours in the digest alone. `program` is a user's FILE.py."""
    namesakes = list(_namesakes(ours, names, warn))
    for saved in namesakes:
        if _can_go_on(problem, ours, saved) and (ours["family"] or _is_this_program(ours, names, program, saved)):
            return saved
    for saved in namesakes:
        if _is_left_behind(problem, ours, saved.header):
            return LeftBehind(*saved)
    return None


def _namesakes(ours: Identity, names: DefaultNames, warn: Callable[[str], object]) -> Iterator[Saved]:
    """The runs with this label, family, --all and --cutoff, the latest first."""
    for path in sorted(glob(names.pattern), key=_saved_at, reverse=True):
        try:
            header, _ = browse(path, thorough=False)
        except InputError as error:
            warn(str(error))
            continue
        if header["family"] == ours["family"] and not identity.other_question(header, ours):
            yield Saved(path, header)


def _saved_at(path: str) -> float:
    with suppress(OSError):  # it may be gone by now
        return os.path.getmtime(path)
    return 0


def _can_go_on(problem: BaseProblem, ours: Identity, saved: Saved) -> bool:
    try:
        adapted = problem_for(problem, saved.path, saved.header)
        if adapted is not problem:
            ours = identity.identify_problem(adapted)
        identity.require_same_instance(header_for(adapted, ours, saved.header), ours)
    except InputError:
        return False
    return True


def _is_this_program(ours: Identity, names: DefaultNames, program: str | None, saved: Saved) -> bool:
    """Format 1 says nothing of a user's code, but for a digest of the whole file's syntax within its name."""
    if "code" in saved.header:
        return not identity.other_attributes(saved.header, ours)
    assert program is not None
    syntax = ast.dump(ast.parse(Path(program).read_bytes()))
    return saved.path == names.name_for(saved.header["fingerprint"], hashlib.sha256(syntax.encode()).hexdigest())


def _is_left_behind(problem: BaseProblem, ours: Identity, header: Header) -> bool:
    """A family's file may be read differently now. A user's problem of format 1 may have been edited."""
    if header["begun_by"] == VERSION or not header["result"]["active"]:
        return False
    if ours["family"]:
        return not has_same_data(problem, ours, header)
    return header["format"] == 1 and has_same_data(problem, ours, header)
