"""A result in words, for a person."""

import shlex
from typing import Any

from tpstream.events import Result
from tpstream.family import Sheet
from tpstream.problem import Value
from tpstream.values.jsonable import dumps
from tpstream.values.wording import counted, duration, figure, forecast, printable, verdict

from .subject import Subject

_MOST_ROWS, _MOST_SOLUTIONS, _MOST_LETTERS = 120, 10, 4000


def summary(result: Result, subject: Subject, cutoff: Value | None, remaining: float | None) -> str:
    solutions = result.solutions or ([] if result.solution is None else [result.solution])
    lines = []
    for place, solution in enumerate(solutions[:_MOST_SOLUTIONS], 1):
        if len(solutions) > 1:
            lines.append(f"Solution {place} of {len(solutions)}:")
        lines += [*_solution(solution, subject), ""]
    if len(solutions) > _MOST_SOLUTIONS:
        lines += [f"... and {len(solutions) - _MOST_SOLUTIONS} more; --json or --output gives them all.", ""]
    # The verdict comes last, where the eye is when the command ends.
    objective = subject.family.objective_name if subject.family else "value"
    lines += [verdict(result, objective, cutoff), *map(printable, result.notes)]
    open_nodes = f", {counted(result.active, 'node')} still open" if result.active else ""
    lines.append(f"{counted(result.steps, 'step')} in {duration(result.elapsed)}{open_nodes}.")
    if remaining:
        lines.append(f"Forecast: {forecast(remaining)}.")
    if result.checkpoint:
        lines.append(go_on(result.checkpoint, subject) if result.active else f"Saved in {result.checkpoint}")
    if result.stop == "memory":
        lines.append("To get further, add a larger --memory, or --on-memory dive.")
    return "\n".join(lines)


def go_on(checkpoint: str, subject: Subject) -> str:
    own = ["--problem", *subject.naming] if subject.naming else []
    return f"Saved. To go on: {shlex.join(['tpstream', 'resume', checkpoint, *own])}"


def _solution(solution: Any, subject: Subject) -> list[str]:
    if subject.family:
        return aligned(subject.family.sheet(solution))
    text = dumps(solution)
    return [text if len(text) < _MOST_LETTERS else f"{text[:_MOST_LETTERS]} ... (--json gives it whole)"]


def aligned(sheet: Sheet) -> list[str]:
    """The first rows as columns of text. A column is aligned to the left if it begins with text, else to the right."""
    shown = sheet.rows[:_MOST_ROWS]
    rows = [list(map(_as_text, row)) for row in (sheet.header, *shown)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    first_row = shown[0] if shown else sheet.header
    pads = [str.ljust if isinstance(cell, str) else str.rjust for cell in first_row]
    lines = []
    for row in rows:
        cells = [pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True)]
        lines.append("  ".join(cells).rstrip())
    if more := len(sheet.rows) - len(shown):
        lines.append(f"... and {counted(more, 'more row')}; --output FILE.csv gives them all.")
    return lines if shown else [*lines, "(none)"]


def _as_text(cell: Any) -> str:
    return figure(cell) if isinstance(cell, float) else printable(cell)
