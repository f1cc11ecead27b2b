"""The usual format of flexible job shops, `.fjs` (Brandimarte, 1993)."""

import re
from collections.abc import Iterator
from contextlib import suppress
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
    """By its name; or by its counts, which in another file hardly ever add up."""
    if re.search(r"(?i)\.fjsp?(\.\w{2,3})?$", source.name):
        return True
    if source.data is not None or len(source.lines) < 2 or not is_numeric(source.lines[0]):
        return False
    head, *lines = source.lines
    with suppress(InputError):
        plan = read_flexible(replace(source, account=Account()))
        lengths, has_work = {len(line.words) for line in lines}, any(job.operations for job in plan.jobs)
        if len(head.words) == 3 or any(length % 2 for length in lengths) or not has_work:
            return has_work
        if lengths != {2 * len(plan.machine_names)}:
            source.warn(
                None, "it is read as a flexible job shop; for pairs of machine and time, give --layout benchmark"
            )
            return True
        source.warn(None, "it is read as pairs of machine and time; if it is a flexible job shop, give --layout fjs")
    return len(head.words) == 3 and not head.words[2].isdecimal()  # a damaged one, with its mean count of machines


def read_flexible(source: Source) -> Plan:
    head, *lines = source.lines or [Line(0, "")]
    if len(head.words) not in (2, 3) or not is_numeric(head):
        raise source.error(head, f"expected {SIZES}")
    jobs = count(source, head, head.words[0], "the number of jobs", MOST_JOBS)
    machines = count(source, head, head.words[1], "the number of machines", MOST_MACHINES)
    # A job may run over several lines, but where each has its own, a fault stays on its line.
    parts = [[line] for line in lines] if len(lines) == jobs else [lines]
    read = []
    for part in parts:
        words = ((line, word) for line in part for word in line.words)
        read += [_read_job(source, words, (part or [head])[-1], machines) for _ in range(jobs // len(parts))]
        for line, word in words:
            raise source.error(line, f"the counts leave no place for {word[:40]!r} and what follows")
    used = {one.machine for job in read for operation in job.operations for one in operation}
    if {0, machines} <= used:
        raise source.error(head, f"it has {machines} machines, but uses both machine 0 and machine {machines}")
    first = int(0 not in used)
    for job in read:
        job.operations = [[Alternative(one.machine - first, one.time) for one in own] for own in job.operations]
    return Plan(Times(source), read, tuple(str(first + machine) for machine in range(machines)))


def _read_job(source: Source, words: Iterator[tuple[Line, str]], last: Line, machines: int) -> Job:
    def whole(what: str, most: int) -> int:
        return count(source, *next(words, (last, "")), what, most)

    job = Job()
    for _ in range(whole("a job's number of operations", MOST_OPERATIONS)):
        options: dict[int, Alternative] = {}
        for _ in range(whole("an operation's number of machines", MOST_MACHINES)):
            machine, (line, word) = whole("a machine", machines), next(words, (last, ""))
            one = Alternative(machine, number(source, line, word, "a time"))
            if options.setdefault(machine, one) != one:
                source.warn(line, f"an operation lists machine {machine} twice, and the shorter time is taken")
                options[machine] = min(one, options[machine])
        if not options:
            raise source.error(last, "an operation has no machine")
        job.operations.append(list(options.values()))
    return job
