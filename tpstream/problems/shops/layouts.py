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
ROW_LAYOUTS = {"job-rows": "a table with a row for each job", "machine-rows": "a table with a row for each machine"}
_SIZES_CAPTION = re.compile(r"(?i)\W*(n|.*jobs)\W+(m|.*machines)\b")
#: Taillard's line of sizes goes on with a seed and two bounds.
_TAILLARD_HEAD_WIDTH = 5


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
    """Return how likely it is that the first line of numbers gives the sizes, and is not just a row of a table."""
    try:
        _, (head, *lines) = _split_instances(source)[0]
    except InputError:
        return Evidence.NONE
    head_place = source.lines.index(head)
    above = source.lines[head_place - 1].text if head_place else ""
    if any(map(_caption, lines[:2])) or _SIZES_CAPTION.match(above[:200]):
        return Evidence.CERTAIN
    jobs, machines = (int(word) if word.isdecimal() and len(word) < 20 else -1 for word in head.words[:2])
    width = len(head.words)
    sample = lines[:50]
    if not lines or any(len(line.words) != width for line in sample):
        return Evidence.CERTAIN if len(lines) in (jobs, machines, 2 * jobs) else Evidence.FAIR

    # All lines are equally wide, so the first could as well be a row.
    if source.data is not None:
        return Evidence.NONE
    sizes_fit = (len(lines), width) in ((jobs, machines), (jobs, 2 * machines), (machines, jobs))
    if not sizes_fit:
        all_start_on_machine_0 = all(line.words[0] == "0" for line in sample)
        return Evidence.STRONG if all_start_on_machine_0 else Evidence.FAINT
    has_header = len(re.split("[,;\t]", above)) == width
    return Evidence.FAIR if has_header else Evidence.STRONG


class _Benchmark(NamedTuple):
    """One instance of a benchmark file, before its layout is known."""

    source: Source
    #: The line of sizes, and the rows of numbers under it.
    head: Line
    lines: list[Line]
    jobs: int
    machines: int

    def require_rows(self, expected: int, what: str) -> None:
        self.source.require_lines(self.head, self.lines, expected, f"{counted(expected, 'row')} ({what})")


def read_shop(source: Source, *, bare_times: bool) -> Shop:
    """Read a benchmark file. `bare_times` admits a flow shop's matrix of times, which has no machine numbers."""
    head, *lines = source.choose(_split_instances(source))
    jobs = count(source, head, head.words[0], "the number of jobs", MOST_JOBS)
    most_machines = MOST_MACHINES if bare_times else EXACT_LIMIT
    machines = count(source, head, head.words[1], "the number of machines", most_machines)
    captions = {_caption(line) for line in lines}
    lines = [_without_end_mark(line) for line in lines if not _caption(line)]
    lines = [line for line in lines if line.text]
    widths = [len(line.words) for line in lines]
    if sum(widths) > 2 * MOST_OPERATIONS:
        raise source.error(head, f"it is past the limit of {MOST_OPERATIONS} operations")
    _report_head(source, head, widths)

    benchmark = _Benchmark(source, head, lines, jobs, machines)
    if "machines" in captions or (not bare_times and _is_two_matrices(benchmark)):
        return _read_two_matrices(benchmark)
    has_flowshop_caption = "processingtimes" in captions
    if bare_times and lines:
        shape = len(lines), set(widths)
        # Rows of twice as many numbers as there are machines are more likely pairs of machine and time.
        by_machine = has_flowshop_caption or (shape == (machines, {jobs}) and jobs != 2 * machines)
        if by_machine or shape == (jobs, {machines}):
            is_taillard = has_flowshop_caption or len(head.words) == _TAILLARD_HEAD_WIDTH
            return _read_bare_times(benchmark, by_machine, is_taillard)
    if has_flowshop_caption:
        raise source.error(head, "this is a flow shop, with no machine numbers; solve it as flowshop")
    return _read_pair_rows(benchmark, widths, same_length=bare_times)


def _report_head(source: Source, head: Line, widths: list[int]) -> None:
    """Say what is unused in the line of sizes, and warn if it looks like the rows under it."""
    has_extras = len(head.words) > 2
    if has_extras:
        source.note(f"the seeds or bounds on {source.place(head.number)} are not used")
    is_like_a_row = set(widths) == {len(head.words)} and (has_extras or "," in head.text)
    if is_like_a_row and not source.layout:
        source.warn(head, "this line is taken for the numbers of jobs and machines; if it is a job, add a header")


def _without_end_mark(line: Line) -> Line:
    """Drop the -1 or -1 -1 with which some files end each row, where jobs differ in length."""
    if not line.text.endswith("-1"):
        return line
    return Line(line.number, re.sub(r"((^|[\s,;])\s{0,9}-1){1,2}$", "", line.text))


def _is_two_matrices(benchmark: _Benchmark) -> bool:
    """Whether these are Taillard's two matrices with no captions: each row of the second lists all machines."""
    _, _, lines, jobs, machines = benchmark
    if jobs == 0 or machines < 2 or len(lines) != 2 * jobs:
        return False
    routes = [set(line.words) for line in lines[jobs:]]
    return len(routes[0]) == machines and all(route == routes[0] for route in routes)


def _read_two_matrices(benchmark: _Benchmark) -> Shop:
    """Read Taillard's job shop layout: a matrix of times, and then a matrix of machines."""
    source, _, lines, jobs, machines = benchmark
    benchmark.require_rows(2 * jobs, "a row of times and a row of machines for each job")
    times = [row(source, line, machines, "a time for each operation") for line in lines[:jobs]]
    visits = [row(source, line, machines, "a machine for each operation") for line in lines[jobs:]]
    return _shop_of(source, machines, lines[jobs:], visits, times)


def _read_pair_rows(benchmark: _Benchmark, widths: list[int], same_length: bool) -> Shop:
    """Read OR-Library's layout: a row of machine and time pairs for each job."""
    source, head, lines, jobs, machines = benchmark
    if machines == 0:  # the jobs' rows are blank
        benchmark.require_rows(0, "one for each job")
        return Shop(0, [Route(head.number, [], [])] * jobs)
    benchmark.require_rows(jobs, "one for each job")
    rows = []
    for line, width in zip(lines, widths, strict=True):
        may_differ = not same_length and width % 2 == 0
        expected_width = width if may_differ else 2 * machines
        rows.append(row(source, line, expected_width, "a machine and a time for each operation"))
    _check_odd_row(source, lines, machines)
    visits = [numbers[::2] for numbers in rows]
    times = [numbers[1::2] for numbers in rows]
    return _shop_of(source, machines, lines, visits, times)


def _check_odd_row(source: Source, lines: list[Line], machines: int) -> None:
    """Jobs may differ in length, but a single one that does is more likely damaged."""
    odd_lines = [line for line in lines if len(line.words) != 2 * machines]
    if len(odd_lines) != 1 or len(lines) < 3:
        return
    (odd,) = odd_lines
    found = f"every other job has {counted(machines, 'operation')}, but this one has {len(odd.words) // 2}"
    lacks_line_end = odd.number > source.text.count("\n")
    if len(odd.words) < 2 * machines and lacks_line_end:
        raise source.error(odd, f"{found}, so the file looks cut off; if the job is complete, end its line")
    source.warn(odd, found)


def _read_bare_times(benchmark: _Benchmark, by_machine: bool, is_taillard: bool) -> Shop:
    """Read a flow shop's matrix of times. If it is square and not Taillard's, --layout must say which way it runs."""
    source, head, lines, jobs, machines = benchmark
    asks_by_machine = source.layout == "machine-rows"
    if jobs == machines > 1 and not is_taillard:
        if source.layout not in ROW_LAYOUTS:
            raise doubt(source, head.number, {f"--layout {name}": meaning for name, meaning in ROW_LAYOUTS.items()})
        by_machine = asks_by_machine
    elif source.layout in ROW_LAYOUTS and by_machine != asks_by_machine and min(jobs, machines) > 1:
        raise source.error(head, f"these sizes contradict --layout {source.layout}")
    if by_machine:
        benchmark.require_rows(machines, "one for each machine")
        rows = [row(source, line, jobs, "processing times") for line in lines]
        times = [list(column) for column in zip(*rows, strict=True)]
    else:
        times = [row(source, line, machines, "processing times") for line in lines]
    return Shop(machines, [Route(head.number, list(range(machines)), job_times) for job_times in times])


def _caption(line: Line) -> str:
    """Return the caption of Taillard's that this line is, in lower case and without blanks, or else ''."""
    if not line.text[0].isalpha():
        return ""
    letters = re.sub(r"[\s:,;]", "", line.text.lower())
    return letters if letters in ("times", "machines", "processingtimes") else ""


def _split_instances(source: Source) -> list[tuple[str, list[Line]]]:
    """Return the name and the lines of each instance in the file.

    Each starts at its line of sizes. Prose comes before it; a rule, a name or a column caption ends it.
    """
    instances: list[tuple[str, list[Line]]] = []
    name = ""
    current: list[Line] | None = None
    for line in source.lines:
        if title := re.fullmatch(r"instance\s+(\S+)", line.text, re.IGNORECASE):
            name = title[1]
            current = None
        elif re.match(r"\+{3}|-{3}|={3}|(number|nb) of jobs|EOF$", line.text, re.IGNORECASE):
            current = None
        elif current is not None:
            current.append(line)
        elif is_numeric(line):
            if len(line.words) not in (2, 3, 5, 6):
                raise source.error(line, f"expected the numbers of jobs and machines, found {line.text[:40]!r}")
            current = [line]
            instances.append((name, current))
            name = ""
    if not instances:
        raise source.error(None, f"expected {SIZES}")
    return instances


def _shop_of(
    source: Source, machines: int, lines: list[Line], visits: list[list[Exact]], times: list[list[Exact]]
) -> Shop:
    """Make a shop of each job's line, machines and times. The file may number its machines from 0 or from 1."""
    counts_from_1 = not any(0 in visited for visited in visits) and any(machines in visited for visited in visits)
    first = 1 if counts_from_1 else 0
    last = first + machines - 1
    for line, visited in zip(lines, visits, strict=True):
        for machine in visited:
            if not (isinstance(machine, int) and first <= machine <= last):
                raise source.error(line, f"expected a machine from {first} to {last}, found {float(machine):g}")
    numbers: Sequence[int] = range(first, last + 1)
    if machines > MOST_MACHINES:  # then only those count that have work
        numbers = sorted({int(machine) for visited in visits for machine in visited})
    places = {number: place for place, number in enumerate(numbers)}
    routes = [
        Route(line.number, [places[int(machine)] for machine in visited], job_times)
        for line, visited, job_times in zip(lines, visits, times, strict=True)
    ]
    return Shop(len(numbers), routes, numbers)
