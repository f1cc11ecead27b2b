"""What a command is about: a family's instance, or a user's own problem."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tpstream import upgrade
from tpstream.errors import InputError
from tpstream.family import Family
from tpstream.problem import BaseProblem
from tpstream.problems import family_named, open_input, read_source
from tpstream.problems.saved import saved_family
from tpstream.reading.account import Account

from .reading_flags import Reading
from .terminal import warn
from .user_problem import load_problem


@dataclass(frozen=True)
class Subject:
    #: For the default checkpoint's name.
    label: str
    family: Family[Any] | None = None
    #: What FILE.py:NAME gave. If that is a built-in problem, it is the `family` too.
    own: BaseProblem | None = None
    #: FILE.py:NAME and its arguments.
    naming: tuple[str, ...] = ()
    account: Account | None = None

    @property
    def program(self) -> str | None:
        """FILE.py."""
        return self.naming[0].rpartition(":")[0] if self.naming else None

    def problem(self, method: str | None) -> BaseProblem:
        if self.own is None:
            assert self.family
            return self.family.problem(method)
        if method is not None:
            raise InputError("--method is for the built-in families")
        return self.own


def named_subject(what: str, words: list[str], reading: Reading, warn: Callable[[str], object] = warn) -> Subject:
    if ".py:" in what or what.endswith(".py"):
        if reading.flags:
            raise InputError(f"{reading.flags[0]} is for the built-in families")
        return own_subject(what, words)
    if Path(what).is_file() and not words:
        raise InputError(f"name the family before the file, as in: tpstream solve flowshop {what}")
    family_named(what)  # an unknown family is reported before a missing file
    if len(words) != 1:
        raise InputError(f"{what} takes one FILE, or - for standard input, but {len(words)} were given")
    return read_subject(what, words[0], reading, warn)


def read_subject(name: str, file: str, reading: Reading, warn: Callable[[str], object] = warn) -> Subject:
    source = open_input(name, file, **reading.given)
    family = read_source(name, source, warn)
    label = "stdin" if file == "-" else Path(re.sub(r"\.(gz|bz2|xz)$", "", file)).stem
    if instance := reading.given.get("instance"):
        label += f"-{instance}"
    return Subject(label, family, account=source.account)


def own_subject(what: str, words: list[str]) -> Subject:
    problem = load_problem(what, words)
    file, _, name = what.rpartition(":")
    family = problem if isinstance(problem, Family) else None
    return Subject(f"{Path(file).stem}-{name}", family, problem, (what, *words))


def saved_subject(checkpoint: str) -> tuple[Subject, dict[str, Any]]:
    """What a snapshot says about itself, and its header."""
    header, items = upgrade.browse(checkpoint, "inst")
    if family := saved_family(checkpoint, header, items["inst"]):
        return Subject(Path(checkpoint).stem, family), header
    return Subject(header["method"], naming=("FILE.py:NAME",)), header
