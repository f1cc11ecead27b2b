"""The commands."""

from functools import partial
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from tpstream.problems import FAMILIES, family_named
from tpstream.version import VERSION

from .flags import Question, Running, Saving, grouped
from .interrupts import Interrupts
from .reading_flags import Reading
from .terminal import answer, say

_METHODS = "Families and their methods. The default method may depend on the instance:\n\n" + "\n\n".join(
    f"{family}: {', '.join(family_named(family).methods)}" for family in FAMILIES
)

app = Typer(
    help="An exact solver that streams its steps, keeps to budgets, and goes on exactly where it was stopped.",
    epilog=f"Example: tpstream solve flowshop shop.txt --time 90s\n\n{_METHODS}",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_family = partial(Argument, autocompletion=lambda: list(FAMILIES))
What = Annotated[str, _family(metavar="FAMILY|FILE.py:NAME", help="A family, or your own problem.")]
Words = Annotated[
    list[str] | None,
    Argument(metavar="[FILE|ARGUMENTS]", help="The family's file (- for standard input), or NAME's arguments."),
]
FamilyName = Annotated[str, _family(metavar="FAMILY")]
File = Annotated[str, Argument(metavar="FILE", help="The instance, or - for standard input.")]
Checkpoint = Annotated[str, Argument(metavar="CHECKPOINT", help="A saved run.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]


def _version(asked: bool) -> None:
    if asked:
        answer(f"tpstream {VERSION}")
        raise Exit


@app.callback()
def _main(
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    pass


@app.command(epilog=f"Example: tpstream solve jobshop plan.csv --time 10m --output plan-solved.csv\n\n{_METHODS}")
@grouped
def solve(
    what: What, words: Words = None, *, reading: Reading, question: Question, running: Running, saving: Saving
) -> None:
    """Search for an optimum. The same command again goes on from the last save."""
    interrupts = Interrupts(running)
    from .solving import Solving

    raise Exit(Solving(running, interrupts).solve(what, words or [], reading, question, saving))


@app.command(epilog="Example: tpstream resume checkpoints/shop-1f2e3d4c.tps --time 2h --workers 4")
@grouped
def resume(
    checkpoint: Checkpoint,
    words: Annotated[list[str] | None, Argument(metavar="[ARGUMENTS]", help="The arguments of --problem.")] = None,
    problem: Annotated[str | None, Option(metavar="FILE.py:NAME", help="Your own problem, named again.")] = None,
    *,
    running: Running,
) -> None:
    """Go on from a checkpoint. It needs no instance file."""
    interrupts = Interrupts(running)
    from .solving import Solving

    raise Exit(Solving(running, interrupts).resume(checkpoint, problem, words or []))


@app.command(epilog="Example: tpstream inspect checkpoints/shop-1f2e3d4c.tps --json")
def inspect(
    checkpoint: Checkpoint,
    json: AsJson = False,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE", help="Write the result, as solve does.")
    ] = None,
) -> None:
    """Show the result at the last save, also while the run goes on."""
    from tpstream.problems import saved
    from tpstream.values.jsonable import dumps

    from .output import Output
    from .subject import saved_subject
    from .summary import summary

    result = saved.inspect(checkpoint)
    if output or not json:
        subject, header = saved_subject(checkpoint)
        if output:
            Output(output, subject, [checkpoint]).write(result)
    if json:
        answer(dumps(vars(result)))
    else:
        answer(summary(result, subject, header["options"]["cutoff"], header.get("remaining")))


@app.command(epilog='Example: tpstream read jobshop plan.csv --columns duration="Run time"')
@grouped
def read(family: FamilyName, file: File, json: AsJson = False, *, reading: Reading) -> None:
    """Show how a file is understood: its layout, sizes, columns and first rows. Nothing is solved."""
    from tpstream.values.jsonable import dumps
    from tpstream.values.wording import printable

    from .subject import read_subject
    from .summary import aligned

    subject = read_subject(family, file, reading)
    assert subject.account and subject.family
    sheet = subject.family.outline().first_rows
    if json:
        answer(dumps(subject.account.as_data() | {"header": sheet.header, "rows": sheet.rows}))
    else:
        answer("\n".join([*map(printable, subject.account.lines()), "", "The first rows:", *aligned(sheet)]))


@app.command(epilog="Example: tpstream verify tsp cities.csv result.json")
@grouped
def verify(
    family: FamilyName,
    file: File,
    result: Annotated[str, Argument(metavar="RESULT.json", help="What --json printed.")],
    *,
    reading: Reading,
) -> None:
    """Check that a result's solutions are feasible and have its value. Exit status 1 if not."""
    from .results import verdict
    from .subject import read_subject

    valid, text = verdict(read_subject(family, file, reading), result)
    answer(text)
    raise Exit(0 if valid else 1)


@app.command(epilog="Example: tpstream check examples/queens.py:Queens 6")
@grouped
def check(
    what: What,
    words: Words = None,
    method: Annotated[str | None, Option(metavar="NAME", help="One of the family's methods.")] = None,
    nodes: Annotated[int, Option(metavar="N", min=1, help="Cut the walk short after N nodes.")] = 20_000,
    depth: Annotated[int, Option(metavar="N", min=1, help="Report a path longer than N.")] = 1_000,
    *,
    reading: Reading,
) -> None:
    """Walk the tree of a small instance and report the first broken condition. Exit status 1 if there is one."""
    from tpstream import validity

    from .subject import named_subject

    report = validity.check(named_subject(what, words or [], reading).problem(method), nodes=nodes, depth=depth)
    answer(str(report))
    raise Exit(0 if report else 1)


@app.command(epilog="Example: tpstream plot checkpoints/shop-1f2e3d4c.tps -o shop.png")
def plot(
    checkpoint: Checkpoint,
    output: Annotated[str, Option("--output", "-o", metavar="FILE", help="A .png, .svg or .pdf file.")],
) -> None:
    """Draw the best value and the bound over the whole run, beside the schedule or tour."""
    from .output import write_plot

    write_plot(checkpoint, output)


@app.command(name="compile", epilog="Example: tpstream compile flowshop jobshop")
def compile_(
    families: Annotated[list[str] | None, _family(metavar="[FAMILY]...", help="By default, all.")] = None,
) -> None:
    """Compile the built-in searches now, so that no later run waits for it."""
    import time

    from tpstream import search
    from tpstream.reading.source import Source

    chosen = [family_named(name) for name in families or FAMILIES]  # a misspelt one is refused before any compiles
    for family in chosen:
        began = time.monotonic()
        for sample in family.samples:
            example = family(family.read(Source("sample", sample)))
            for method in example.suitable_methods():
                search.solve(example.problem(method))
        say(f"{family.family}: ready after {time.monotonic() - began:.1f} s")
