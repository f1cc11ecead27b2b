"""A run's checkpoint: going on from it, and saving when that is due. Only on the engine's thread."""

import os
import time
from dataclasses import replace
from itertools import islice
from math import inf
from typing import Any, NamedTuple

from .. import upgrade
from ..engine.control import Engine
from ..engine.rules import Rules
from ..engine.saved_workspace import WorkspaceCheck
from ..errors import Abandoned, InputError
from ..events import Result, Stop
from ..family import Family
from ..problem import BaseProblem
from ..snapshot import contents, identity
from ..snapshot.frames import SIGNATURE
from ..snapshot.schedule import SaveSchedule
from ..snapshot.store import Store
from ..system.clock import now
from ..system.log import logger
from ..values.codec import Decoder, encode, encode_strictly
from ..values.wording import counted, duration, figure
from .backlog import Backlog
from .limits import Limits, Loading
from .opening import Opening
from .options import DefaultPath, Options
from .report import Report

#: States and the workspace are tried for saving during so many first steps.
PROBED_STEPS = 1000
_PROBED_NODES = 16
_ITEM_BYTES = 1000


class _Saved(NamedTuple):
    """The result in the file, and the engine's `_progress` at the time."""

    result: Result
    progress: object


class Saver:
    def __init__(self, store: Store, schedule: SaveSchedule, limits: Limits, report: Report, pending: Backlog) -> None:
        self._store = store
        self._schedule = schedule
        self._limits = limits
        self._report = report
        self._pending = pending
        #: None unless the file holds this run.
        self._saved: _Saved | None = None
        self._failure = "the run ended in an error"
        self._code_changed = False
        self._workspace: WorkspaceCheck | None = None
        #: The steps from which the workspace is next tried for saving.
        self._next_trial: float = 0
        #: Whether the file was saved before the search's kernels were compiled.
        self.holds_opening = False

    def problem_to_resume(self, problem: BaseProblem, fresh: bool) -> BaseProblem:
        """A built-in problem goes on in the way that the snapshot was searched."""
        saved = self._saved_header(problem, fresh) if isinstance(problem, Family) else None
        return upgrade.problem_for(problem, self._store.name, saved) if saved else problem

    def open(self, problem: BaseProblem, options: Options) -> Rules:
        """The rules to search by. If there is a run to go on from, check that it is ours, and report its result."""
        saved, name = self._saved_header(problem, options.fresh), self._store.name
        rules = options.rules(problem, saved["options"] if saved else {})
        self._identity = identity.identify(problem, rules) | upgrade.versions(saved)
        self._by_default = isinstance(options.checkpoint, DefaultPath)
        self._instance = problem.instance_fields() if isinstance(problem, Family) else []
        if saved:
            with contents.reading(name):
                self._identity = identity.before_the_search(saved, self._identity, problem)
                identity.require_same(upgrade.header_for(problem, self._identity, saved), self._identity)
                self._code_changed = identity.check_code(saved, self._identity, options.accept_changed_code)
            self.holds_opening = bool(saved.get("opening"))
            self._report.resume_from(Result(**saved["result"] | {"stop": None}, checkpoint=name))
        return rules

    def _saved_header(self, problem: BaseProblem, fresh: bool) -> dict[str, Any] | None:
        if not self._store.path.exists():
            return None
        if not fresh:
            return upgrade.browse(self._store.name, home=type(problem).__module__, thorough=False)[0]
        with contents.reading(self._store.name) as file:
            if file.read(len(SIGNATURE)) != SIGNATURE:
                raise InputError("it is not a tpstream snapshot, so it will not be overwritten")
        return None

    def load(self, engine: Engine) -> None:
        limits, memory, began = self._limits, self._limits.memory, now()
        loading = Loading(memory, self._store.name)

        def before_frame(length: int) -> None:
            if limits.halted or limits.time_left() <= 0:
                limits.halted = limits.halted or "time"
                raise Abandoned
            loading.admit(length)

        self._workspace_check(engine)
        try:
            extras = upgrade.restore(self._store.name, engine, before_frame, self._report.forecast.workers)
        except MemoryError:
            raise loading.refusal() from None
        if self._code_changed:
            engine.context.note(identity.CHANGED_CODE)
        self._saved = _Saved(self._report.result, _progress(engine))
        self._report.history = extras.history
        with contents.reading(self._store.name):
            self._report.forecast.restore(extras.forecast)
        self._pending.extend(extras.undelivered)
        self._schedule.note(now() - began, _items(engine), memory.resident())

    def probe(self, engine: Engine) -> None:
        """Find out now, not at the first save, if states, solutions or the workspace cannot be saved."""
        steps = engine.tally.steps
        if steps >= self._next_trial:  # at doubling intervals, for it may be a large table
            self._next_trial = 2 * steps + 1 if steps <= PROBED_STEPS else inf
            self._workspace_check(engine).require_saveable(engine.workspace)
        kind = type(engine.problem)
        is_ours = isinstance(engine.problem, Family)  # whose states are fit, and may be large
        nodes = [] if is_ours or steps > PROBED_STEPS else list(islice(engine.store.items(), _PROBED_NODES))
        try:
            list(Decoder(kind.__module__).values(encode_strictly(nodes) + encode(engine.best)))
        except InputError as error:
            raise InputError(f"a state or solution of {kind.__name__} is unfit for a snapshot: {error}") from None

    def _workspace_check(self, engine: Engine) -> WorkspaceCheck:
        """First asked while the engine's workspace is new. An opening has none, and is followed by another engine."""
        if isinstance(engine, Opening):
            return WorkspaceCheck(engine.problem, engine.workspace)
        self._workspace = self._workspace or WorkspaceCheck(engine.problem, engine.workspace)
        return self._workspace

    def save_if_due(self, engine: Engine) -> float:
        """Returns the seconds that the next save should take."""
        schedule, limits, items = self._schedule, self._limits, _items(engine)
        # Skip a save that would leave no time for the last one.
        if schedule.due(items, limits.memory.resident()) and limits.time_left() > schedule.expected(items):
            self.save(engine)
        return schedule.expected(items)

    def wants_last_save(self, stop: Stop | None) -> bool:
        """A search that completes before its first save leaves no file under a default name."""
        return stop != "complete" or not self._by_default or self._store.path.exists()

    def save(self, engine: Engine) -> None:
        began, store, report = now(), self._store, self._report
        self._schedule.requested = False
        report.refresh(engine, exact=True)
        report.record(report.result)
        extras = contents.Extras(self._instance, report.history, list(self._pending), report.forecast.items())
        header = self._identity | {"remaining": report.forecast.remaining}
        if isinstance(engine, Opening):
            header["opening"] = True
        self._workspace_check(engine).require_same_form(engine.workspace)
        try:
            with store.replacing() as file:
                contents.write(file, header, report.result, engine, extras)
        except InputError:
            self._workspace_check(engine).require_saveable(engine.workspace)  # which names the attribute
            raise
        except OSError as error:
            self._failure = str(error.strerror or error)
            if not os.path.isfile(store.path):
                self._saved = None
                report.result = replace(report.result, checkpoint=None)
            outcome = "the earlier snapshot is kept" if self._saved else "there is no snapshot yet"
            logger().warning(f"cannot save to {store.name}: {self._failure}; {outcome}")
        else:
            report.result = replace(report.result, checkpoint=store.name)
            self._saved = _Saved(report.result, _progress(engine))
            report.events.append(report.event("checkpoint", elapsed=report.result.elapsed))
        self._schedule.note(now() - began, _items(engine), self._limits.memory.resident())

    def close(self, engine: Engine | None) -> None:
        """A final result names the checkpoint only if that holds all of its work. If not, a note says what it holds."""
        report, result = self._report, self._report.result
        all_is_saved = engine and self._saved and self._saved.progress == _progress(engine)
        if engine and not all_is_saved and self.wants_last_save(result.stop):
            note = f"Not saved to {self._store.name}: {self._failure}. {self._on_disk()}"
            report.result = replace(result, checkpoint=None, notes=(*result.notes, note))
        self._store.close()

    def _on_disk(self) -> str:
        try:
            age = duration(max(time.time() - self._store.path.stat().st_mtime, 0))
        except OSError:
            return "There is no snapshot on the disk."
        if not self._saved:
            return f"The file holds another run, saved {age} ago."
        result = self._saved.result
        steps = counted(result.steps, "step")
        return f"The file holds the save of {age} ago, with {steps} and best {figure(result.objective)}."


def _progress(engine: Engine) -> object:
    """It differs after any work that a resumed run would have to do again."""
    return engine.all_steps, engine.heuristic.portions, engine.incumbents.cost, len(engine.incumbents.optima)


def _items(engine: Engine) -> int:
    """A measure of how much a save has to write."""
    nodes = engine.active + engine.store.next_node_bytes() // _ITEM_BYTES  # one large state counts as many
    return nodes + engine.store.table.size + len(engine.incumbents.optima) + engine.selection.size
