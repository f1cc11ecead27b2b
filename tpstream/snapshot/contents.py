"""What a snapshot holds: a run's state as frames, and back."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from math import inf
from operator import attrgetter
from typing import Any, BinaryIO

import msgpack
import numpy as np

from ..engine.context import RunContext
from ..engine.control import Engine
from ..errors import InputError
from ..events import Result, Step
from ..problem import Solution
from ..values.codec import Decoder, encode_in_pieces, encoder
from .doubt import starts_again
from .frames import LAST, FrameWriter, read_frames
from .identity import SelfContained

_FRAME_BYTES = 1 << 18
_CHECK_WHOLE_BELOW = 256 << 20
#: By their names in the header.
_COUNTERS = {name: name for name in ("steps", "generated", "cursor", "deepest")} | {"carried": "eliminated"}
_SCHEDULE = ("portions", "fruitless", "next_portion")
_SINCE_FORMAT_1: dict[str, Any] = {"notes": {}, "root_bound": -inf, "proved": -inf, "auto": None, "side_steps": 0}
_SHOWN = [f.name for f in fields(Result) if f.name not in ("solutions", "checkpoint")]


@dataclass
class Extras:
    """What a snapshot holds besides the engine."""

    #: A built-in family's instance, as pairs of field and value.
    instance: list[Any] = field(default_factory=list)
    #: Rows of elapsed seconds, steps, objective, bound, and whether the run was resumed there.
    history: list[list[Any]] = field(default_factory=list)
    undelivered: list[Step] = field(default_factory=list)
    #: What the forecast has seen so far.
    forecast: list[Any] = field(default_factory=list)


def write(file: BinaryIO, identity: dict[str, Any], result: Result, engine: Engine, extras: Extras) -> None:
    incumbents, frames, encode = engine.incumbents, FrameWriter(file), encoder()
    engine.watch.check()
    counters = {name: getattr(engine.tally, field) for name, field in _COUNTERS.items()}
    counters |= {name: getattr(engine.heuristic, name) for name in _SCHEDULE}
    counters |= {
        "side_steps": engine.selection.side_steps,
        "value": engine.best and engine.best.value,
        "guarantee": incumbents.guarantee,
        "notes": incumbents.notes,
        "root_bound": engine.tree.root_bound,
        "proved": incumbents.proved,
        "auto": engine.selection.counters(),
        "written": sorted(engine.watch.written),
    }
    shown = {name: getattr(result, name) for name in _SHOWN}
    sections: dict[str, Iterable[Any]] = {
        "head": [identity | {"result": shown, "counters": counters}],
        "inst": extras.instance,
        "hist": extras.history,
        "cast": extras.forecast,
        "work": ([name, attrgetter(name)(engine.workspace)] for name in engine.problem.saved_workspace),
        "sols": (solution.x for solution in incumbents.optima.values()),
        "domi": engine.store.table.items(),
        "node": engine.store.items_with_lent(),
        "side": engine.selection.items(),
        "step": map(list, extras.undelivered),
    }
    counts: Counter[str] = Counter()
    for kind, items in sections.items():
        # An instance's arrays may be most of the process's memory, so they are written without a copy.
        for pieces in map(encode_in_pieces, items) if kind == "inst" else _payloads(map(encode, items)):
            frames.write(kind, *pieces)
            counts[kind] += 1
    frames.write(LAST, encode({"frames": dict(counts), "nodes": engine.active}))


def _payloads(items: Iterable[bytes]) -> Iterator[list[bytes]]:
    pieces, size = [], 0
    for item in items:
        pieces.append(item)
        size += len(item)
        if size >= _FRAME_BYTES:
            yield [b"".join(pieces)]
            pieces, size = [], 0
    if pieces:
        yield [b"".join(pieces)]


@contextmanager
def reading(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Turns whatever is wrong with the file into one line that names it."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError("it is not an ordinary file")
        with open(path, "rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"cannot use {path}: {error}") from None
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, msgpack.UnpackException) as error:
        raise InputError(f"cannot use {path}: its contents are not valid ({type(error).__name__}: {error})") from error


def browse(
    path: str | os.PathLike[str], *kinds: str, home: str | None = None, thorough: bool = True
) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    """The header, and the items of the named kinds of frame. If `thorough`, a small file is checked whole."""
    items: dict[str, list[Any]] = {kind: [] for kind in ("head", *kinds)}
    with reading(path) as file:
        only = None if thorough and os.fstat(file.fileno()).st_size < _CHECK_WHOLE_BELOW else frozenset([*items, LAST])
        for kind, payload in read_frames(file, only):
            if kind in items:
                items[kind] += Decoder(home).values(payload)
        (header,) = items["head"]
        _require_header(header)
    return header, items


def _require_header(header: Any) -> None:
    kinds = {"family": str | None, "method": str, "layout": int, "fingerprint": str, "options": dict, "result": dict}
    for name, kind in kinds.items():
        if not isinstance(header[name], kind):
            raise TypeError(f"the header's {name} has the wrong type")
    if not {"all_optima", "cutoff", "select", "without", "seed"} <= set(header["options"]):
        raise TypeError("the header lacks an option")
    Result(**header["result"])


def restore(path: str | os.PathLike[str], engine: Engine, before_frame: Callable[[int], None]) -> Extras:
    """Load a snapshot into a fresh engine. `before_frame` is told the length of each that is about to be decoded."""

    def keeps(kind: str, length: int) -> bool:
        before_frame(0 if kind == "inst" else length)  # the engine has the instance already
        return kind != "inst"

    decoder, extras = Decoder(type(engine.problem).__module__), Extras()
    counts: Counter[str] = Counter()
    workspace: dict[str, Any] = {}
    nodes = 0
    with reading(path) as file:
        for kind, payload in read_frames(file, keeps=keeps):
            items = decoder.values(payload)
            if kind == "head":
                (header,) = items
                if starts_again(engine, header):
                    return extras
                _restore_counters(engine, header)
            elif kind == "hist":
                extras.history += items
            elif kind == "cast":
                extras.forecast += items
            elif kind == "work":
                workspace |= dict(items)
            elif kind == "sols":
                for x in items:
                    _offer(engine, header["counters"]["value"], x)
            elif kind == "domi" and engine.tree.uses_dominance:
                engine.store.table.admit(items)
            elif kind == "node":
                nodes += engine.store.admit(items)
            elif kind == "side":
                engine.selection.admit(items)
            elif kind == "step":
                extras.undelivered += (Step(*step) for step in items)
            elif kind == LAST and list(items) != [{"frames": counts, "nodes": nodes}]:
                raise InputError("it is damaged: it does not hold what its trailer counts")
            counts[kind] += 1
        if nodes != header["result"]["active"]:
            raise InputError("it is damaged: it does not hold the active nodes that its header counts")
        restore_workspace(engine.context, workspace)
    engine.improvements.clear()
    return extras


def _offer(engine: Engine, value: Any, x: Any) -> None:
    engine.incumbents.offer(
        Solution(value, engine.problem.completed(x) if isinstance(engine.problem, SelfContained) else x)
    )


def _restore_counters(engine: Engine, header: dict[str, Any]) -> None:
    counters = _SINCE_FORMAT_1 | header["counters"]
    for name in (*_COUNTERS, *_SCHEDULE, "side_steps"):
        never = name == "next_portion" and counters[name] == inf
        if not never and not (type(counters[name]) is int and 0 <= counters[name] < 2**62):
            raise ValueError(f"the counter {name} is out of range")
    for name, field_name in _COUNTERS.items():
        setattr(engine.tally, field_name, counters[name])
    for name in _SCHEDULE:
        setattr(engine.heuristic, name, counters[name])
    engine.selection.side_steps = counters["side_steps"]
    if not counters["deepest"] <= counters["generated"] or counters["cursor"] > counters["deepest"] + 1:
        raise ValueError("its depths are out of range")
    engine.incumbents.update([], counters["guarantee"])
    engine.incumbents.add_notes(counters["notes"])
    engine.tree.root_bound = counters["root_bound"]
    engine.watch.written.update(map(str, counters.get("written", ())))
    if counters["auto"]:
        engine.selection.restore(counters["auto"])
    if counters["value"] is not None:
        try:
            _offer(engine, counters["value"], header["result"]["solution"])
        except RuntimeError as error:
            raise ValueError(error) from error
    engine.incumbents.prove(counters["proved"])


def restore_workspace(context: RunContext, saved: dict[str, Any]) -> None:
    added = context.problem.added_workspace if isinstance(context.problem, SelfContained) else ()
    for name in context.problem.saved_workspace:
        if name in added and name not in saved:
            continue
        own, value = attrgetter(name)(context.workspace), saved[name]
        if not isinstance(own, np.ndarray):
            setattr(context.workspace, name, value)
        elif (value.shape, value.dtype) == (own.shape, own.dtype):
            own[...] = value
        else:
            raise ValueError(f"the workspace's {name} has the wrong shape")
    if not context.problem.valid_workspace(context.workspace):
        raise ValueError("the workspace does not fit the instance")
