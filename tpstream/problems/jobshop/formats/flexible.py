"""The usual format of flexible job shops, `.fjs` (Brandimarte, 1993)."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ....errors import InputError
from ....reading.account import Account
from ....reading.lines import Line
from ....reading.numbers import count, is_numeric, number
from ....reading.source import Source
from ...shops.layouts import MOST_JOBS, MOST_MACHINES, SIZES
from ..instance import MOST_OPERATIONS
from .plan import Alternative, Job, Plan
from .times import Times


def is_flexible(source: Source) -> bool:
    """Whether this is a flexible job shop: by its name, or by its counts, which in another file hardly ever add up."""
    if re.search(r"(?i)\.fjsp?(\.\w{2,3})?$", source.name):
        return True
    if source.data is not None or len(source.lines) < 2 or not is_numeric(source.lines[0]):
        return False
    head, *lines = source.lines
    # The format's third number is the mean count of machines for an operation.
    has_mean = len(head.words) == 3
    try:
        plan = read_flexible(replace(source, account=Account()))
    except InputError:
        return has_mean and not head.words[2].isdecimal()  # then it is a damaged one
    if not any(job.operations for job in plan.jobs):
        return False
    widths = {len(line.words) for line in lines}
    could_be_pairs = not has_mean and all(width % 2 == 0 for width in widths)
    if not could_be_pairs:
        return True
    if widths == {2 * len(plan.machine_names)}:
        source.warn(None, "it is read as pairs of machine and time; if it is a flexible job shop, give --layout fjs")
        return False
    source.warn(None, "it is read as a flexible job shop; for pairs of machine and time, give --layout benchmark")
    return True


def read_flexible(source: Source) -> Plan:
    head, *lines = source.lines or [Line(0, "")]
    if len(head.words) not in (2, 3) or not is_numeric(head):
        raise source.error(head, f"expected {SIZES}")
    job_count = count(source, head, head.words[0], "the number of jobs", MOST_JOBS)
    machines = count(source, head, head.words[1], "the number of machines", MOST_MACHINES)
    # A job may run over several lines, but where each has its own, a fault stays on its line.
    if len(lines) == job_count:
        jobs = [job for line in lines for job in _read_jobs(source, [line], line, 1, machines)]
    else:
        jobs = _read_jobs(source, lines, lines[-1] if lines else head, job_count, machines)

    used = {alternative.machine for job in jobs for operation in job.operations for alternative in operation}
    if 0 in used and machines in used:
        raise source.error(head, f"it has {machines} machines, but uses both machine 0 and machine {machines}")
    first = 0 if 0 in used else 1
    for job in jobs:
        job.operations = [
            [Alternative(alternative.machine - first, alternative.time) for alternative in operation]
            for operation in job.operations
        ]
    return Plan(Times(source), jobs, tuple(str(first + machine) for machine in range(machines)))


def _read_jobs(source: Source, lines: list[Line], last_line: Line, job_count: int, machines: int) -> list[Job]:
    """Read so many jobs, which must use up the lines. A missing number is reported at `last_line`."""
    words = ((line, word) for line in lines for word in line.words)
    jobs = [_read_job(source, words, last_line, machines) for _ in range(job_count)]
    if left_over := next(words, None):
        line, word = left_over
        raise source.error(line, f"the counts leave no place for {word[:40]!r} and what follows")
    return jobs


def _read_job(source: Source, words: Iterator[tuple[Line, str]], last_line: Line, machines: int) -> Job:
    def next_count(what: str, most: int) -> int:
        line, word = next(words, (last_line, ""))
        return count(source, line, word, what, most)

    job = Job()
    for _ in range(next_count("a job's number of operations", MOST_OPERATIONS)):
        by_machine: dict[int, Alternative] = {}
        for _ in range(next_count("an operation's number of machines", MOST_MACHINES)):
            machine = next_count("a machine", machines)
            line, word = next(words, (last_line, ""))
            alternative = Alternative(machine, number(source, line, word, "a time"))
            earlier = by_machine.setdefault(machine, alternative)
            if earlier != alternative:
                source.warn(line, f"an operation lists machine {machine} twice, and the shorter time is taken")
                by_machine[machine] = min(alternative, earlier)
        if not by_machine:
            raise source.error(last_line, "an operation has no machine")
        job.operations.append(list(by_machine.values()))
    return job
