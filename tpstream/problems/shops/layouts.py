"""The benchmark layouts that flow shops and job shops share."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import InputError
from ...reading.layouts import Evidence, doubt
from ...reading.lines import Line
from ...reading.numbers import EXACT_LIMIT, Exact, count, is_numeric, row
from ...reading.source import Source
from ...values.wording import counted

MOST_JOBS, MOST_MACHINES, MOST_OPERATIONS = 10_000, 1_000, 1_000_000
SIZES = "a line with the numbers of jobs and machines"
ROWS = {"job-rows": "a table with a row for each job", "machine-rows": "a table with a row for each machine"}
_SIZES_CAPTION = re.compile(r"(?i)\W*(n|.*jobs)\W+(m|.*machines)\b")


class Route(NamedTuple):
    """A job's operations in order, with machines from 0."""

    line: int
    machines: list[int]
    times: list[Exact]


class Shop(NamedTuple):
    machines: int
    routes: list[Route]
    #: What the file calls each machine, if it numbers them.
    numbers: Sequence[int] = ()


def benchmark_evidence(source: Source) -> Evidence:
    """Whether the first line of numbers gives the sizes. Where all lines are alike, it could as well be a row."""
    try:
        head, *lines = _instances(source)[0][1]
    except InputError:
        return Evidence.NONE
    above = source.lines[: source.lines.index(head)][-1:]
    if any(map(_caption, lines[:2])) or any(_SIZES_CAPTION.match(line.text[:200]) for line in above):
        return Evidence.CERTAIN
    jobs, machines = (int(word) if word.isdecimal() and len(word) < 20 else -1 for word in head.words[:2])
    width = len(head.words)
    if not lines or any(len(line.words) != width for line in lines[:50]):
        return Evidence.CERTAIN if len(lines) in (jobs, machines, 2 * jobs) else Evidence.FAIR
    if source.data is not None:
        return Evidence.NONE
    if (len(lines), width) not in ((jobs, machines), (jobs, 2 * machines), (machines, jobs)):
        return Evidence.STRONG if all(line.words[0] == "0" for line in lines[:50]) else Evidence.FAINT  # machine 0
    has_header = any(len(re.split("[,;\t]", line.text)) == width for line in above)
    return Evidence.FAIR if has_header else Evidence.STRONG


def read_shop(source: Source, *, bare_times: bool) -> Shop:
    """`bare_times` admits a matrix of times with no machine numbers, which only a flow shop can be."""
    head, *lines = source.choose(_instances(source))
    jobs = count(source, head, head.words[0], "the number of jobs", MOST_JOBS)
    most_machines = MOST_MACHINES if bare_times else EXACT_LIMIT
    machines = count(source, head, head.words[1], "the number of machines", most_machines)
    captions = {_caption(line) for line in lines}
    lines = [_without_end_mark(line) for line in lines if not _caption(line)]
    lines = [line for line in lines if line.text]
    lengths = [len(line.words) for line in lines]
    if sum(lengths) > 2 * MOST_OPERATIONS:
        raise source.error(head, f"it is past the limit of {MOST_OPERATIONS} operations")
    if len(head.words) > 2:
        source.note(f"the seeds or bounds on {source.place(head.number)} are not used")
    if set(lengths) == {len(head.words)} and (len(head.words) > 2 or "," in head.text) and not source.layout:
        source.warn(head, "this line is taken for the numbers of jobs and machines; if it is a job, add a header")
    if "machines" in captions or (not bare_times and _ends_in_routes(lines, jobs, machines)):
        _require_rows(source, head, lines, 2 * jobs, "a row of times and a row of machines for each job")
        times = [row(source, line, machines, "a time for each operation") for line in lines[:jobs]]
        visits = [row(source, line, machines, "a machine for each operation") for line in lines[jobs:]]
        return _numbered(source, machines, lines[jobs:], visits, times)
    shape = len(lines), set(lengths)
    by_machine = "processingtimes" in captions or (shape == (machines, {jobs}) and jobs != 2 * machines)
    if bare_times and lines and (by_machine or shape == (jobs, {machines})):
        certain = "processingtimes" in captions or len(head.words) == 5
        return _bare(source, head, lines, jobs, machines, by_machine, certain)
    if "processingtimes" in captions:
        raise source.error(head, "this is a flow shop, with no machine numbers; solve it as flowshop")
    _require_rows(source, head, lines, jobs if machines else 0, "one for each job")
    what, pairs = "a machine and a time for each operation", []
    for line, length in zip(lines, lengths, strict=True):
        pairs.append(row(source, line, 2 * machines if bare_times or length % 2 else length, what))
    _question_odd_row(source, lines, machines)
    shop = _numbered(source, machines, lines, [p[::2] for p in pairs], [p[1::2] for p in pairs])
    return shop if machines else Shop(0, [Route(head.number, [], [])] * jobs)


def _without_end_mark(line: Line) -> Line:
    """Where jobs differ in length, some files end each row with -1 or -1 -1."""
    text = re.sub(r"((^|[\s,;])\s{0,9}-1){1,2}$", "", line.text) if line.text.endswith("-1") else line.text
    return Line(line.number, text)


def _ends_in_routes(lines: list[Line], jobs: int, machines: int) -> bool:
    """Whether these are Taillard's two matrices with no captions."""
    routes = [set(line.words) for line in lines[jobs:]]
    return len(lines) == 2 * jobs > 0 and all(len(route) == machines > 1 and route == routes[0] for route in routes)


def _question_odd_row(source: Source, lines: list[Line], machines: int) -> None:
    """Jobs may differ in length, but a single one that does is more likely damaged."""
    odd = [line for line in lines if len(line.words) != 2 * machines]
    if len(odd) != 1 or len(lines) < 3:
        return
    found = f"every other job has {counted(machines, 'operation')}, but this one has {len(odd[0].words) // 2}"
    if len(odd[0].words) < 2 * machines and odd[0].number > source.text.count("\n"):
        raise source.error(odd[0], f"{found}, so the file looks cut off; if the job is complete, end its line")
    source.warn(odd[0], found)


def _bare(
    source: Source, head: Line, lines: list[Line], jobs: int, machines: int, by_machine: bool, certain: bool
) -> Shop:
    if jobs == machines > 1 and not certain:
        if source.layout not in ROWS:
            raise doubt(source, head.number, {f"--layout {name}": meaning for name, meaning in ROWS.items()})
        by_machine = source.layout == "machine-rows"
    elif source.layout in ROWS and by_machine != (source.layout == "machine-rows") and min(jobs, machines) > 1:
        raise source.error(head, f"these sizes contradict --layout {source.layout}")
    if by_machine:
        _require_rows(source, head, lines, machines, "one for each machine")
    rows = [row(source, line, jobs if by_machine else machines, "processing times") for line in lines]
    times = list(map(list, zip(*rows, strict=True))) if by_machine else rows
    return Shop(machines, [Route(head.number, list(range(machines)), own) for own in times])


def _caption(line: Line) -> str:
    letters = re.sub(r"[\s:,;]", "", line.text.lower()) if line.text[0].isalpha() else ""
    return letters if letters in ("times", "machines", "processingtimes") else ""


def _instances(source: Source) -> list[tuple[str, list[Line]]]:
    """Each starts at its line of sizes. Prose comes before it; a rule, a name or a column caption ends it."""
    found: list[tuple[str, list[Line]]] = []
    name, inside = "", False
    for line in source.lines:
        if title := re.fullmatch(r"instance\s+(\S+)", line.text, re.IGNORECASE):
            name, inside = title[1], False
        elif re.match(r"\+{3}|-{3}|={3}|(number|nb) of jobs|EOF$", line.text, re.IGNORECASE):
            inside = False
        elif inside:
            found[-1][1].append(line)
        elif is_numeric(line):
            if len(line.words) not in (2, 3, 5, 6):
                raise source.error(line, f"expected the numbers of jobs and machines, found {line.text[:40]!r}")
            found.append((name, [line]))
            name, inside = "", True
    if not found:
        raise source.error(None, f"expected {SIZES}")
    return found


def _require_rows(source: Source, head: Line, lines: list[Line], expected: int, what: str) -> None:
    source.require_lines(head, lines, expected, f"{counted(expected, 'row')} ({what})")


def _numbered(
    source: Source, machines: int, lines: list[Line], visits: list[list[Exact]], times: list[list[Exact]]
) -> Shop:
    first = int(not any(0 in own for own in visits) and any(machines in own for own in visits))
    for line, own in zip(lines, visits, strict=True):
        for machine in own:
            if not (isinstance(machine, int) and first <= machine < machines + first):
                expected = f"expected a machine from {first} to {machines + first - 1}"
                raise source.error(line, f"{expected}, found {float(machine):g}")
    numbers: Sequence[int] = range(first, first + machines)
    if machines > MOST_MACHINES:  # then only those count that have work
        numbers = sorted({int(machine) for own in visits for machine in own})
    places = {number: place for place, number in enumerate(numbers)}
    jobs = zip(lines, visits, times, strict=True)
    routes = [Route(line.number, [places[int(machine)] for machine in own], spans) for line, own, spans in jobs]
    return Shop(len(numbers), routes, numbers)
