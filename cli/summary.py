"""A result in words, for a person."""

import shlex
from typing import Any

from tpstream.events import Result
from tpstream.problem import Value
from tpstream.problems.family import Sheet
from tpstream.values.jsonable import dumps

from .subject import Subject
from .terminal import printable

_MOST_ROWS, _MOST_SOLUTIONS = 120, 10
_STOPS = {
    None: "Still running at the last save",
    "complete": "Finished without a proof",
    "gap": "Stopped within the gap",
    "target": "Stopped at the target",
    "time": "Stopped at the time limit",
    "memory": "Stopped at the memory limit",
    "steps": "Stopped at the step limit",
    "signal": "Stopped by a signal",
    "consumer": "Stopped by its reader",
    "error": "Stopped by an error",
}


def figure(value: Value | None) -> str:
    return "none" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def percent(gap: float | None) -> str:
    return "unknown" if gap is None else f"{gap:.2%}" if gap >= 1e-4 or not gap else "under 0.01%"


def duration(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{seconds:.1f} s" if seconds < 100 else f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def summary(result: Result, subject: Subject, cutoff: Value | None) -> str:
    solutions = result.solutions or ([] if result.solution is None else [result.solution])
    lines = []
    for place, solution in enumerate(solutions[:_MOST_SOLUTIONS], 1):
        lines += [f"Solution {place} of {len(solutions)}:"] * (len(solutions) > 1) + [*_solution(solution, subject), ""]
    if len(solutions) > _MOST_SOLUTIONS:
        lines += [f"... and {len(solutions) - _MOST_SOLUTIONS} more; --json or --output gives them all.", ""]
    # The verdict comes last, where the eye is when the command ends.
    lines += [verdict(result, subject, cutoff), *map(printable, result.notes)]
    open_nodes = f", {result.active:,} nodes still open" if result.active else ""
    lines.append(f"{result.steps:,} steps in {duration(result.elapsed)}{open_nodes}.")
    if result.checkpoint:
        lines.append(go_on(result.checkpoint, subject) if result.active else f"Saved in {result.checkpoint}")
    if result.stop == "memory":
        lines.append("To get further, add a larger --memory, or --on-memory dive.")
    return "\n".join(lines)


def verdict(result: Result, subject: Subject, cutoff: Value | None) -> str:
    value = f"{subject.family.objective if subject.family else 'value'} {figure(result.objective)}"
    if result.status == "optimal":
        count = "" if result.solutions is None else f" Optimal solutions: {len(result.solutions):,}."
        return f"Proved optimal: {value}.{count}"
    if result.status == "infeasible" and cutoff is not None:
        return f"Proved that no solution is as good as the cutoff {figure(cutoff)}. There may be worse ones."
    if result.status == "infeasible":
        return "Proved infeasible: there is no solution."
    if result.status == "unbounded":
        return "Proved unbounded: there are solutions better than any value."
    stop, bound = _STOPS.get(result.stop, "Stopped"), f"bound {figure(result.bound)}"
    if result.objective is None:
        return f"{stop}, with no solution yet; {bound}."
    return f"{stop}. Best so far: {value}; {bound}; gap {percent(result.gap)}."


def go_on(checkpoint: str, subject: Subject) -> str:
    own = ["--problem", *subject.naming] if subject.naming else []
    return f"Saved. To go on: {shlex.join(['tpstream', 'resume', checkpoint, *own])}"


def _solution(solution: Any, subject: Subject) -> list[str]:
    if subject.family:
        return _aligned(subject.family.sheet(subject.instance, solution))
    text = dumps(solution)
    return [text if len(text) < 4000 else f"{text[:4000]} ... (--json gives it whole)"]


def _aligned(sheet: Sheet) -> list[str]:
    shown = sheet.rows[:_MOST_ROWS]
    rows = [
        [figure(cell) if isinstance(cell, float) else printable(cell) for cell in row] for row in (sheet.header, *shown)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.ljust if isinstance(cell, str) else str.rjust for cell in (shown[0] if shown else sheet.header)]
    lines = [
        "  ".join(pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True)).rstrip() for row in rows
    ]
    more = len(sheet.rows) - len(shown)
    return (
        lines
        + [f"... and {more:,} more rows; --output FILE.csv gives them all."] * (more > 0)
        + ["(none)"] * (not shown)
    )
