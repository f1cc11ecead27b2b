"""Keeping to --memory before the search does: while the instance is read, and before numba is imported."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from tpstream import upgrade
from tpstream.budget import Budget
from tpstream.errors import InputError
from tpstream.problems import FAMILIES, family_named
from tpstream.reading.containers import decompress, read_file
from tpstream.reading.extent import Extent, counting
from tpstream.system.memory import Memory, give_back

from . import ceiling
from .reading_flags import Reading
from .subject import Subject, saved_subject

Outcome = TypeVar("Outcome")
#: Reading gets this much whatever the limit. For a small file, the instance then tells what is needed.
_LEAST_ROOM = 16 << 20
#: For the code of libraries, which is resident too but is not counted by the ceiling.
_CODE_BYTES = 4 << 20
#: After so much growth, it pays to hand back what reading has freed.
_LARGE_GROWTH = 16 << 20


class Room:
    """Where the limit would be passed, each method raises InputError with a limit that suffices."""

    def __init__(self, budget: Budget | None, checkpoint: str | None) -> None:
        self._memory = Memory(None if budget is None or budget.memory is None else int(budget.memory))
        self._checkpoint = checkpoint

    def read(self, family: str, method: str | None, reading: Reading, read: Callable[[], Subject]) -> Subject:
        """A user's own problem, named in place of a family, is left to itself."""
        if family not in FAMILIES:
            return read()
        footprint = family_named(family).footprint
        with counting() as extent:
            if subject := self._within_limit(read):
                return subject
            for path in reading.files:  # reading may not have got to them
                with suppress(InputError):
                    self._within_limit(partial(_unpacked, path))
        raise self._refusal(footprint.at_most(extent, method))

    def load(self, checkpoint: str) -> tuple[Subject, dict[str, Any]]:
        """What a snapshot says about itself, and its header without the result."""
        if loaded := self._within_limit(partial(_without_result, checkpoint)):
            return loaded
        header, _ = upgrade.browse(checkpoint, thorough=False)
        if header["family"] is None:
            raise self._refusal(0)
        footprint = family_named(header["family"]).footprint
        raise self._refusal(footprint.at_most(Extent.of_snapshot(os.path.getsize(checkpoint)), header["method"]))

    def require_for(self, subject: Subject, method: str | None) -> None:
        """To set up its search. A method that does not exist is another's to report."""
        family = subject.family
        if not family or subject.own or method not in (None, *family.methods):
            return
        # The method may yet be a checkpoint's. Once that is known, the search itself looks again.
        methods = [method] if method else upgrade.likely_methods(family)
        needs = [family.footprint.set_up(family.instance, each) for each in methods]
        if not self._memory.fits(min(needs)):
            self._memory.require(max(needs), self._checkpoint)

    def _within_limit(self, work: Callable[[], Outcome]) -> Outcome | None:
        """None if it does not fit."""
        before, outcome = self._memory.resident(), None
        with suppress(MemoryError):
            outcome = ceiling.within(max(self._memory.allowed - before - _CODE_BYTES, _LEAST_ROOM), work)
        if self._memory.resident() > before + _LARGE_GROWTH:
            give_back()
        return outcome

    def _refusal(self, need: int) -> InputError:
        return self._memory.refusal("the input takes more to read", need, self._checkpoint)


def _without_result(checkpoint: str) -> tuple[Subject, dict[str, Any]]:
    """The search loads the result anew, and a solution can be large."""
    subject, header = saved_subject(checkpoint)
    del header["result"]
    return subject, header


def _unpacked(path: str) -> bytes:
    return decompress(path, read_file(path, path))
