"""What the words around a table of times say: whether its rows are jobs or machines."""

import re
from collections.abc import Sequence

from ....reading.cells import is_counting, is_measure
from ....reading.headings import Part, heading, words_of
from ....reading.layouts import Evidence
from ....reading.rows import MARKS, Grid
from ...shops.tables import JOB, MACHINE

MACHINE_ROW = Part(
    "machine",
    "machine machines station stage machinejob",
    also=f"{MACHINE.headings} {MACHINE.also} process operation step department",
)
_MACHINE = re.compile(r"(machine|mach|station|stage|work ?cent(er|re)|process|step|operation)[ _.-]*(\d+|[a-z]|[ivx]+)")
_JOB = re.compile(r"(job|order|task|product|part|item|lot|batch)[ _.#-]*(\d+|[a-z])")
_TRADES = re.compile(
    r"(assembl|bak|bend|bind|bor|cast|clean|coat(?=ing)|cook|cool|cur|cut|deburr|drill|dry|dye|finish|fold|form|grind"
    r"|inspect|iron|label|lathe|machin|mill|mix|mou?ld|oven|pack|packag|paint|plan|polish|prep|press|print|punch|sand"
    r"|saw|sew|ship|solder|stamp|stitch|test|trim|turn|wash|weld|wrap)(e|y|t?ing|p?ing|ion|er)?"
)
#: How much each kind of label counts.
_SPELLED_OUT, _CORNER, _INITIAL, TRADE, _CORNER_OF_NUMBERS = 8, 6, 4, 2, 1


def is_corner(cell: str) -> bool:
    """Whether this could stand above the names of the rows."""
    return bool(_corner(cell)) or heading(cell) in ("id", "no", "nr", "time", "times", "processingtime")


def _corner(cell: str) -> int:
    """1 if it says that the rows are jobs, -1 for machines. In `job \\ machine`, the first word is the rows'."""
    for text in cell, *words_of(cell)[:1] * bool(re.search(r"[/\\|]", cell)):
        if MACHINE_ROW.rank(text) or JOB.rank(text):
            return -1 if MACHINE_ROW.rank(text) else 1
    return 0


def machine_likeness(label: str) -> int:
    """Positive for a machine's name, and negative for a job's."""
    text = re.sub(r"\s?[(\[].*", "", label[:60].lower())
    if _MACHINE.fullmatch(text) or _JOB.fullmatch(text):
        return _SPELLED_OUT if _MACHINE.fullmatch(text) else -_SPELLED_OUT
    if initial := re.fullmatch(r"(m|mc|j)[ _.-]?\d+", text):
        return -_INITIAL if initial[1] == "j" else _INITIAL
    return TRADE * any(_TRADES.fullmatch(word) for word in words_of(text)[:1])


def _likeness(labels: Sequence[str]) -> int:
    """What at least half of the labels show."""
    scores = sorted(map(machine_likeness, labels))
    return max(scores[len(scores) // 2], scores[(len(scores) - 1) // 2], key=abs) if scores else 0


def rows_are_jobs(grid: Grid) -> int:
    """Positive if the labels say so, negative if they say that the rows are machines, and 0 if they say nothing."""
    top, *rows = grid.rows[:50]
    across = [cell for cell in top.cells[1:] if cell]
    is_bare = is_counting(across) or all(len(cell) == 1 for cell in across)
    score = _likeness(across) - _likeness([row.cells[0] for row in rows] or top.cells[:1])
    # Above 1, 2, 3 or A, B, C, the corner may as well be the name of that row.
    corner = _corner(top.cells[0]) or any(map(JOB.fits_exactly, across))
    return score + corner * (_CORNER_OF_NUMBERS if is_bare else _CORNER)


def is_guess(grid: Grid) -> bool:
    """Whether the direction rests on convention alone, or on machines' names against it."""
    score = rows_are_jobs(grid)
    return score == 0 or (not _corner(grid.rows[0].cells[0]) and -TRADE <= score < 0)


def row_evidence(grid: Grid) -> tuple[Evidence, Evidence]:
    """For a row to each job, and for a row to each machine."""
    source, rows = grid.source, grid.rows[:50]
    widths = [len(row.cells) for row in rows]
    if not any(row.has_numbers or any(map(is_measure, row.cells)) or ":" in row.cells[-1] for row in rows):
        return Evidence.FAIR if len(rows) == 1 < widths[0] else Evidence.NONE, Evidence.NONE
    if all(is_measure(cell) for row in rows for cell in row.cells if cell) and rows[0].cells[0] and not source.headed:
        if source.data is not None:
            return Evidence.STRONG, Evidence.NONE  # an array has a row for each job
        evidence = Evidence.FAIR if len(set(widths)) == 1 else Evidence.FAINT
        return evidence, evidence
    score = rows_are_jobs(grid)
    is_table = grid.delimiter in MARKS or (score != 0 and len(set(widths[1:])) == 1)
    evidence = Evidence.STRONG if is_table else Evidence.FAIR if len(set(widths[1:])) == 1 else Evidence.FAINT
    return (evidence, Evidence.NONE) if score >= 0 else (Evidence.NONE, evidence)
