"""`solve` and `resume`: from options to a search, and from its result to the answer."""

import os
import re
import sys
from contextlib import nullcontext, redirect_stdout, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, cast

from tpstream import upgrade
from tpstream.budget import Budget
from tpstream.consumers import Consumer, JsonLines
from tpstream.errors import InputError, unknown
from tpstream.events import Result
from tpstream.problem import BaseProblem, Solution, Value
from tpstream.run.options import DefaultPath, Keywords, Options
from tpstream.run.solutions import verified
from tpstream.search import Search, drain
from tpstream.snapshot import contents
from tpstream.snapshot.identity import identify
from tpstream.snapshot.names import DefaultNames
from tpstream.system.clock import COMPILING
from tpstream.system.log import logger
from tpstream.values.jsonable import dumps
from tpstream.values.wording import printable

from .flags import Question, Running, Saving
from .interrupts import Interrupts
from .output import Output
from .progress import progress
from .reading_flags import Reading
from .results import starting_solution
from .room import Room
from .subject import Subject, named_subject, own_subject
from .summary import go_on, summary
from .terminal import OutputError, answer, say, warn

_kept: list[Search] = []  # never freed, since freeing millions of nodes would overrun the time limit


@dataclass
class Solving:
    """`solve` and `resume` return the exit status."""

    running: Running
    interrupts: Interrupts

    def solve(self, what: str, words: list[str], reading: Reading, question: Question, saving: Saving) -> int:
        running = self.running
        if saving.no_checkpoint and (saving.checkpoint or running.checkpoint_every):
            raise InputError("--no-checkpoint contradicts --checkpoint and --checkpoint-every")
        cutoff, keywords = _value("--cutoff", question.cutoff), _keywords(running)
        room = Room(keywords["budget"], None if saving.fresh else saving.checkpoint)
        time_limit = nullcontext() if ".py:" in what else self.interrupts.within_time()  # a user's code is not cut off
        with redirect_stdout(sys.stderr), time_limit:
            subject = room.read(what, question.method, reading, lambda: named_subject(what, words, reading, self._warn))
        if subject.account and not running.quiet:
            for line in subject.account.lines():
                self._inform(line)
        room.require_for(subject, question.method)
        problem = subject.problem(question.method)
        keywords |= {"all_optima": question.all_optima, "cutoff": cutoff, "fresh": saving.fresh}
        if saving.checkpoint:
            keywords["checkpoint"] = saving.checkpoint
        elif not saving.no_checkpoint:
            keywords |= self._default_checkpoint(subject, problem, Options(**keywords))
        inputs = [*words[:1], *reading.files]
        return self._run(subject, problem, inputs, keywords)

    def _warn(self, text: str) -> None:
        if self.running.log_json:
            logger(json=True).warning(text)
        else:
            warn(text)

    def _inform(self, text: str) -> None:
        if self.running.log_json:
            logger(json=True).info(text)
        else:
            say(printable(text))

    def _default_checkpoint(self, subject: Subject, problem: BaseProblem, options: Options) -> Keywords:
        """The keywords that name it, and perhaps a solution to start from."""
        searched = problem.for_all_optima() if options.all_optima else problem
        ours = identify(searched, options.rules(problem, {}))
        names = DefaultNames(subject.label, ours)
        keywords: Keywords = {"checkpoint": DefaultPath(names.name)}
        # A family's fresh search takes today's method, so it may not replace a file that is named for another.
        if os.path.exists(names.name) or (options.fresh and not subject.own):
            return keywords
        earlier = upgrade.find_earlier_run(searched, ours, names, subject.program, self._warn)
        if isinstance(earlier, upgrade.Saved):
            keywords["checkpoint"] = DefaultPath(earlier.path)
        elif earlier and not options.fresh:
            keywords["incumbent"] = self._salvage(earlier, subject, problem)
        return keywords

    def _salvage(self, left: upgrade.LeftBehind, subject: Subject, problem: BaseProblem) -> Solution | None:
        """Say why a run is not gone on with. Its proof may not hold here, but its best solution can be checked."""
        best = None
        if subject.family and not self.running.start:
            with suppress(InputError):
                best = verified(problem, left.header["result"]["solution"])
        self._warn(left.warning(subject.naming, starts_from_its_best=best is not None))
        return best

    def resume(self, checkpoint: str, own: str | None, words: list[str]) -> int:
        keywords = _keywords(self.running)
        room = Room(keywords["budget"], checkpoint)
        subject, header = room.load(checkpoint)
        if own is not None:
            with redirect_stdout(sys.stderr):
                subject = own_subject(own, words)
            problem = subject.problem(None)
        elif header["family"] is None:
            raise InputError(
                f"{checkpoint} is a search of your own {header['method']}: name it again with --problem FILE.py:NAME"
            )
        elif words:
            raise InputError(f"resume needs no instance file, but was given {words[0]}")
        else:
            room.require_for(subject, header["method"])
            with contents.reading(checkpoint):
                problem = subject.problem(header.get("stands_in_for", header["method"]))
        saved = header["options"]
        keywords |= {"checkpoint": checkpoint, "all_optima": saved["all_optima"], "cutoff": saved["cutoff"]}
        return self._run(subject, problem, [], keywords)

    def _run(self, subject: Subject, problem: BaseProblem, inputs: list[str], keywords: Keywords) -> int:
        running, interrupts = self.running, self.interrupts
        taken = [*inputs, str(keywords.get("checkpoint") or "")]
        output = Output(running.output, subject, taken) if running.output else None
        if running.start:
            # Without its value, which the search finds anew for the instance that it goes on with.
            keywords["incumbent"] = Result(solution=starting_solution(problem, running.start).x)
        consumers = self._consumers(taken)
        if not running.quiet:
            COMPILING.announce = lambda: say("Compiling, once for this machine. This does not count against --time.")
        failure: Exception | None = None
        with progress(running, interrupts.time_left) as display, redirect_stdout(sys.stderr):
            keywords["budget"] = replace(keywords["budget"] or Budget(), time=interrupts.time_left())
            search = interrupts.search = Search(problem, consumers=[*consumers, *display], **keywords)
            _kept.append(search)
            try:
                drain(search)
            except Exception as error:
                failure = error
        if failure and not interrupts.started:
            raise failure
        result = search.result
        output_failure = self._deliver(result, output, subject, keywords.get("cutoff"))
        work_is_lost = result.active and keywords.get("checkpoint") and not result.checkpoint
        if work_is_lost:
            if running.json or running.stream:  # the summary has said it otherwise
                say(printable(result.notes[-1]))
            say("error: the search is unfinished, and its latest work is not saved")
        if failure := failure or output_failure:
            raise failure
        if work_is_lost:
            return 1
        return 128 + interrupts.received if interrupts.received else 0

    def _consumers(self, taken: list[str]) -> list[Consumer]:
        """`taken` is the files that the command uses for other things."""
        running = self.running
        consumers: list[Consumer] = [self.interrupts]
        if running.events:
            Output.require_apart(running.events, [*taken, running.output or ""])
            consumers.append(JsonLines(running.events))
        if running.stream:
            consumers.append(JsonLines(sys.stdout, steps=running.stream == "steps"))
        return consumers

    def _deliver(
        self, result: Result, output: Output | None, subject: Subject, cutoff: Value | None
    ) -> Exception | None:
        """Write and print the result, and return the first failure. Neither failure may cost the other."""
        failure: Exception | None = None
        try:
            if output:  # it comes first, since standard output may be full or stuck
                output.write(result)
        except InputError as error:
            failure = error
        try:
            self._print_result(result, subject, cutoff)
        except OutputError as error:
            if not self.interrupts.received:  # after SIGHUP there is no terminal
                failure = failure or error
        return failure

    def _print_result(self, result: Result, subject: Subject, cutoff: Value | None) -> None:
        running, interrupts = self.running, self.interrupts
        needs_hint = (running.json or running.stream) and (interrupts.received or not running.quiet)
        if not running.stream:
            answer(dumps(vars(result)) if running.json else summary(result, subject, cutoff, interrupts.remaining))
        if needs_hint and result.active and result.checkpoint and result.stop != "consumer":
            say(go_on(result.checkpoint, subject))


def _keywords(running: Running) -> Keywords:
    """Checked before any file is read."""
    if running.stream not in (None, "events", "steps"):
        raise unknown("stream", str(running.stream), ("events", "steps"))
    target = _value("--target", running.target)
    without = [test for tests in running.without or () for test in tests.split(",") if test]
    given: dict[str, Any] = {
        "budget": Budget(memory=running.memory, gap=running.gap, steps=running.steps, target=target),
        "select": running.select,
        "without": without if running.without else None,
        "seed": running.seed,
        "checkpoint_every": running.checkpoint_every,
        "on_memory": running.on_memory,
        "workers": running.workers,
        "cluster": running.cluster,
        "accept_changed_code": running.accept_changed_code,
    }
    Options(**given).rules(BaseProblem(), {})
    return cast(Keywords, given)


def _value(option: str, text: str | None) -> Value | None:
    if text is None:
        return None
    with suppress(ValueError, OverflowError):
        return int(text) if re.fullmatch(r"[-+]?\d+", text) else float(Fraction(float(text)))
    raise InputError(f"{option} must be a finite number, not {text!r}")
