"""What the words around a table of times say: whether its rows are jobs or machines."""

import re
from collections.abc import Sequence
from statistics import median_high, median_low

from ....reading.cells import is_counting, is_measure
from ....reading.headings import Part, heading, words_of
from ....reading.layouts import Evidence
from ....reading.rows import Grid
from ....reading.splitting import MARKS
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
#: The score of a label such as "Machine 1", such as "M1", and such as "Cutting".
_SPELLED_OUT_SCORE = 8
_INITIAL_SCORE = 4
TRADE_SCORE = 2
#: The score of the corner cell. Above 1, 2, 3 or A, B, C it counts less, for it may as well be the name of that row.
_CORNER_SCORE = 6
_WEAK_CORNER_SCORE = 1
_SAMPLE_ROWS = 50


def is_corner(cell: str) -> bool:
    """Whether this could stand above the names of the rows."""
    return _corner_sign(cell) != 0 or heading(cell) in ("id", "no", "nr", "time", "times", "processingtime")


def _corner_sign(cell: str) -> int:
    """Return 1 if the corner cell says that the rows are jobs, -1 if it says machines, and otherwise 0."""
    readings = [cell]
    if re.search(r"[/\\|]", cell):  # in "job \ machine", the first word is the rows'
        readings += words_of(cell)[:1]
    for text in readings:
        if MACHINE_ROW.rank(text):
            return -1
        if JOB.rank(text):
            return 1
    return 0


def machine_likeness(label: str) -> int:
    """Return a score that is positive for a machine's name, and negative for a job's."""
    text = re.sub(r"\s?[(\[].*", "", label[:60].lower())
    if _MACHINE.fullmatch(text):
        return _SPELLED_OUT_SCORE
    if _JOB.fullmatch(text):
        return -_SPELLED_OUT_SCORE
    if initial := re.fullmatch(r"(m|mc|j)[ _.-]?\d+", text):
        return -_INITIAL_SCORE if initial[1] == "j" else _INITIAL_SCORE
    words = words_of(text)
    return TRADE_SCORE if words and _TRADES.fullmatch(words[0]) else 0


def _median_likeness(labels: Sequence[str]) -> int:
    """Return the median `machine_likeness`. Of two middle scores, the stronger one counts."""
    if not labels:
        return 0
    scores = sorted(map(machine_likeness, labels))
    return max(median_high(scores), median_low(scores), key=abs)


def _job_rows_score(grid: Grid) -> int:
    """Return a score that is positive if the labels say that the rows are jobs, and negative if they say machines."""
    top, *rows = grid.rows[:_SAMPLE_ROWS]
    column_labels = [cell for cell in top.cells[1:] if cell]
    row_labels = [row.cells[0] for row in rows] or top.cells[:1]
    corner_sign = _corner_sign(top.cells[0])
    if corner_sign == 0 and any(map(JOB.fits_exactly, column_labels)):
        corner_sign = 1
    has_bare_labels = is_counting(column_labels) or all(len(cell) == 1 for cell in column_labels)
    corner_score = corner_sign * (_WEAK_CORNER_SCORE if has_bare_labels else _CORNER_SCORE)
    return _median_likeness(column_labels) - _median_likeness(row_labels) + corner_score


def is_direction_guessed(grid: Grid) -> bool:
    """Whether the direction rests on convention alone, or only on names of trades that go against it."""
    score = _job_rows_score(grid)
    rests_on_trades = -TRADE_SCORE <= score < 0 and _corner_sign(grid.rows[0].cells[0]) == 0
    return score == 0 or rests_on_trades


def row_evidence(grid: Grid) -> tuple[Evidence, Evidence]:
    """Return the evidence that each row is a job, and the evidence that each row is a machine."""
    source = grid.source
    rows = grid.rows[:_SAMPLE_ROWS]
    widths = [len(row.cells) for row in rows]
    has_times = any(row.has_numbers or any(map(is_measure, row.cells)) or ":" in row.cells[-1] for row in rows)
    if not has_times:
        is_lone_header = len(rows) == 1 and widths[0] > 1
        return (Evidence.FAIR if is_lone_header else Evidence.NONE), Evidence.NONE

    has_only_times = all(is_measure(cell) for row in rows for cell in row.cells if cell)
    if has_only_times and rows[0].cells[0] and not source.headed:
        if source.data is not None:
            return Evidence.STRONG, Evidence.NONE  # an array has a row for each job
        evidence = Evidence.FAIR if len(set(widths)) == 1 else Evidence.FAINT
        return evidence, evidence

    score = _job_rows_score(grid)
    is_rectangular = len(set(widths[1:])) == 1
    if grid.delimiter in MARKS or (score != 0 and is_rectangular):
        evidence = Evidence.STRONG
    elif is_rectangular:
        evidence = Evidence.FAIR
    else:
        evidence = Evidence.FAINT
    return (evidence, Evidence.NONE) if score >= 0 else (Evidence.NONE, evidence)
