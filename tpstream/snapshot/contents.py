"""What a snapshot holds: a run's state as frames, and back. It knows today's form alone."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from math import inf
from typing import Any, BinaryIO

import msgpack

from ..engine.control import Engine
from ..engine.saved_workspace import restore_workspace, saved_attributes
from ..engine.tally import NEVER
from ..errors import InputError
from ..events import Result, Step
from ..family import Family
from ..problem import Solution
from ..values.codec import encode_in_pieces, encoder
from .frames import LAST, FrameWriter

#: A frame's kind, and its values.
Frame = tuple[str, Iterable[Any]]
MISCOUNTED = "it is damaged: it does not hold what its trailer counts"
_FRAME_BYTES = 1 << 18
#: The fields of the tally, by their names in the header.
_TALLY = {"steps": "steps", "generated": "generated", "cursor": "cursor", "deepest": "deepest", "carried": "eliminated"}
_SCHEDULE = ("portions", "fruitless", "next_portion")
_RESULT = [each.name for each in fields(Result) if each.name not in ("solutions", "checkpoint")]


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
    frames, encode = FrameWriter(file), encoder()
    engine.watch.check()
    header = identity | {"result": {name: getattr(result, name) for name in _RESULT}, "counters": _counters(engine)}
    sections: dict[str, Iterable[Any]] = {
        "head": [header],
        "inst": extras.instance,
        "hist": extras.history,
        "cast": extras.forecast,
        "work": map(list, saved_attributes(engine.context).items()),
        "sols": (solution.x for solution in engine.incumbents.optima.values()),
        "domi": engine.store.table.items(),
        "node": engine.store.items_with_lent(),
        "side": engine.selection.items(),
        "step": map(list, extras.undelivered),
    }
    counts: Counter[str] = Counter()
    for kind, items in sections.items():
        # An instance's arrays may be most of the process's memory, so they are written without a copy.
        payloads = map(encode_in_pieces, items) if kind == "inst" else _payloads(map(encode, items))
        for pieces in payloads:
            frames.write(kind, *pieces)
            counts[kind] += 1
    frames.write(LAST, encode({"frames": dict(counts), "nodes": engine.active}))


def _counters(engine: Engine) -> dict[str, Any]:
    incumbents = engine.incumbents
    return {
        **{name: getattr(engine.tally, own_name) for name, own_name in _TALLY.items()},
        **{name: getattr(engine.heuristic, name) for name in _SCHEDULE},
        "side_steps": engine.selection.side_steps,
        "value": engine.best.value if engine.best else None,
        "guarantee": incumbents.guarantee,
        "notes": incumbents.notes,
        "root_bound": engine.tree.root_bound,
        "proved": incumbents.proved,
        "auto": engine.selection.counters(),
        "written": sorted(engine.watch.written),
    }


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


def family_in(kind: type[Family[Any]], header: dict[str, Any], instance_fields: list[Any]) -> Family[Any]:
    """The instance that the `inst` frames hold. The saved solution must fit it."""
    family = kind(kind.instance_type(**dict(instance_fields)))
    if header["result"]["solution"] is not None:
        family.evaluate(header["result"]["solution"])
    return family


def restore(engine: Engine, header: dict[str, Any], frames: Iterable[Frame]) -> Extras:
    """Load a snapshot into a fresh engine, which has the instance already."""
    _restore_counters(engine, header)
    extras, nodes = Extras(), 0
    workspace: dict[str, Any] = {}
    for kind, items in frames:
        if kind == "hist":
            extras.history += items
        elif kind == "cast":
            extras.forecast += items
        elif kind == "work":
            workspace.update(items)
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
        elif kind == LAST and [trailer["nodes"] for trailer in items] != [nodes]:
            raise InputError(MISCOUNTED)
    if nodes != header["result"]["active"]:
        raise InputError("it is damaged: it does not hold the active nodes that its header counts")
    restore_workspace(engine.context, workspace)
    engine.improvements.clear()
    return extras


def _offer(engine: Engine, value: Any, x: Any) -> None:
    problem = engine.problem
    engine.incumbents.offer(Solution(value, problem.restored(x) if isinstance(problem, Family) else x))


def _restore_counters(engine: Engine, header: dict[str, Any]) -> None:
    counters, incumbents = header["counters"], engine.incumbents
    _require_in_range(counters)
    for name, own_name in _TALLY.items():
        setattr(engine.tally, own_name, counters[name])
    for name in _SCHEDULE:
        setattr(engine.heuristic, name, counters[name])
    engine.selection.side_steps = counters["side_steps"]
    incumbents.update([], counters["guarantee"])
    incumbents.add_notes(counters["notes"])
    engine.tree.root_bound = counters["root_bound"]
    engine.watch.written.update(map(str, counters["written"]))
    if counters["auto"]:
        engine.selection.restore(counters["auto"])
    if counters["value"] is not None:
        try:
            _offer(engine, counters["value"], header["result"]["solution"])
        except RuntimeError as error:
            raise ValueError(error) from error
    incumbents.prove(counters["proved"])


def _require_in_range(counters: dict[str, Any]) -> None:
    """Compiled code trusts them."""
    for name in (*_TALLY, *_SCHEDULE, "side_steps"):
        count = counters[name]
        is_never = name == "next_portion" and count == inf
        if not is_never and not (type(count) is int and 0 <= count < NEVER):
            raise ValueError(f"the counter {name} is out of range")
    if counters["deepest"] > counters["generated"] or counters["cursor"] > counters["deepest"] + 1:
        raise ValueError("its depths are out of range")
