"""The benchmark layouts that flow shops and job shops share."""

import re
from typing import NamedTuple

from ...reading.numbers import Exact, count, is_numeric, row
from ...reading.source import Line, Source
from ...system.log import logger

MOST_JOBS, MOST_MACHINES, MOST_OPERATIONS = 10_000, 1_000, 1_000_000


class Route(NamedTuple):
    """A job's operations in order, with machines from 0."""

    line: int
    machines: list[int]
    times: list[Exact]


class Shop(NamedTuple):
    machines: int
    routes: list[Route]
    #: What the file calls machine 0.
    first_machine: int = 0


def read_shop(source: Source, *, bare_times: bool) -> Shop:
    """`bare_times` admits a matrix of times with no machine numbers, which only a flow shop can be."""
    head, *lines = source.choose(_instances(source))
    jobs = count(source, head, head.words[0], "the number of jobs", MOST_JOBS)
    machines = count(source, head, head.words[1], "the number of machines", MOST_MACHINES)
    if jobs * machines > MOST_OPERATIONS:
        raise source.error(
            head, f"{jobs} jobs by {machines} machines is past the limit of {MOST_OPERATIONS} operations"
        )
    captions = {_caption(line) for line in lines}
    lines = [line for line in lines if not _caption(line)]
    if "machines" in captions:
        _require_rows(source, head, lines, 2 * jobs, "a row of times and a row of machines for each job")
        times = [row(source, line, machines, "a time for each operation") for line in lines[:jobs]]
        visits = [row(source, line, machines, "a machine for each operation") for line in lines[jobs:]]
        return _numbered(source, machines, lines[jobs:], visits, times)
    lengths = {len(line.words) for line in lines}
    by_machine = "processingtimes" in captions or ((len(lines), lengths) == (machines, {jobs}) and jobs != 2 * machines)
    if bare_times and lines and (by_machine or (len(lines), lengths) == (jobs, {machines})):
        return _bare(source, head, lines, jobs, machines, by_machine, certain=bool(captions))
    if "processingtimes" in captions:
        raise source.error(head, "this is a flow shop, with no machine numbers; solve it as flowshop")
    _require_rows(source, head, lines, jobs if machines else 0, "one for each job")
    what, pairs = "a machine and a time for each operation", []
    for line in lines:
        length = len(line.words)
        pairs.append(row(source, line, 2 * machines if bare_times or length % 2 else length, what))
    _question_odd_row(source, lines, machines)
    shop = _numbered(source, machines, lines, [p[::2] for p in pairs], [p[1::2] for p in pairs])
    return shop if machines else Shop(0, [Route(head.number, [], [])] * jobs)


def _question_odd_row(source: Source, lines: list[Line], machines: int) -> None:
    """Jobs may differ in length, but a single one that does is more likely damaged."""
    odd = [line for line in lines if len(line.words) != 2 * machines]
    if len(odd) != 1 or len(lines) < 3:
        return
    found = f"every other job has {machines} operations, but this one has {len(odd[0].words) // 2}"
    if len(odd[0].words) < 2 * machines and odd[0].number > source.text.count("\n"):
        raise source.error(odd[0], f"{found}, so the file looks cut off; if the job is complete, end its line")
    logger().warning(str(source.error(odd[0], found)))


def _bare(
    source: Source, head: Line, lines: list[Line], jobs: int, machines: int, by_machine: bool, certain: bool
) -> Shop:
    if jobs == machines > 1 and not certain:
        raise source.error(head, "a square matrix could have a row for each job or for each machine; put the line "
                           "'processing times :' above rows of machines, or use a CSV table")  # fmt: skip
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
                raise source.error(line, f"expected the numbers of jobs and machines, found {len(line.words)} numbers")
            found.append((name, [line]))
            name, inside = "", True
    if not found:
        raise source.error(
            None, "expected a line with the numbers of jobs and machines, or a CSV header such as job,machine,duration"
        )
    return found


def _require_rows(source: Source, head: Line, lines: list[Line], expected: int, what: str) -> None:
    if len(lines) != expected:
        place = lines[expected] if len(lines) > expected else (lines or [head])[-1]
        raise source.error(place, f"line {head.number} promises {expected} rows ({what}), but there are {len(lines)}")


def _numbered(
    source: Source, machines: int, lines: list[Line], visits: list[list[Exact]], times: list[list[Exact]]
) -> Shop:
    first = int(not any(0 in own for own in visits) and any(machines in own for own in visits))
    for line, own in zip(lines, visits, strict=True):
        for machine in own:
            if not (isinstance(machine, int) and first <= machine < machines + first):
                raise source.error(
                    line, f"expected a machine from {first} to {machines + first - 1}, found {float(machine):g}"
                )
    routes = zip(lines, visits, times, strict=True)
    return Shop(machines, [Route(line.number, [int(m) - first for m in own], t) for line, own, t in routes], first)
