"""The format is told from the content, since standard input has no file name."""

import re
from collections.abc import Callable

from ....reading.layouts import Evidence, Layout, choose
from ....reading.source import Source
from ..instance import Program
from .cplex import read_cplex
from .cplex.comments import ROWS, SENSE
from .draft import Draft
from .highs import is_highs_model, read_highs
from .mps import read_mps
from .opb import LP_SOLVE, read_opb

#: By the name for --layout: the name in words, and the reader.
_Formats = dict[str, tuple[str, Callable[[Source], Draft]]]
_FORMATS: _Formats = {
    "mps": ("MPS", read_mps),
    "lp": ("CPLEX LP", read_cplex),
    "opb": ("OPB", read_opb),
}
_IN_MEMORY: _Formats = {"highs": ("a HiGHS model", read_highs)}
_EXPECTED = "the start of MPS (NAME or ROWS), CPLEX LP (Minimize or Maximize) or OPB (min: or a row)"
#: The first line that is no comment in any of the formats.
_CONTENT = re.compile(r'^[ \t]*+(?!//)([^\s*\\#,;"].*)', re.MULTILINE)
_MPS = re.compile(r"(NAME|ROWS|OBJSENSE|OBJNAME)(\s|$)", re.IGNORECASE)
_OPB = re.compile(r"(min|max|soft)\s*:|[-+]?\s*\d", re.IGNORECASE)
_CPLEX = re.compile(rf"({SENSE}|{ROWS})([\s\\:]|$)", re.IGNORECASE)
_END = re.compile(r"\n[ \t]*+end(?!\S)", re.IGNORECASE)
#: Other formats, by a line that gives each away.
_FOREIGN = {
    r"(?:var|param|set)[ \t]++\w[^\n;]*+;": "a model in AMPL, MathProg or ZIMPL; have that system write MPS or LP",
    r"p w?cnf \d": "DIMACS CNF; convert it to OPB",
    r"[gb]\d++ \d++ \d.*# problem": "AMPL's .nl format; have AMPL or Pyomo write MPS or LP",
}
_SEMICOLON = re.compile(r"^[^\\\n;]*+;[ \t]*+(?:$|/[*/])", re.MULTILINE)


def read(source: Source) -> Program:
    source.choose([("", None)])  # a file holds one instance, so this refuses any other --instance
    if source.data is not None and is_highs_model(source.data):
        formats, found = _IN_MEMORY, "highs"
    elif source.data is not None:
        raise source.error(None, f"expected a file or a highspy model, found {type(source.data).__name__}")
    else:
        formats, found = _FORMATS, source.layout or _detect_format(source)

    def layout(name: str, meaning: str, reader: Callable[[Source], Draft]) -> Layout[Program]:
        evidence = Evidence.CERTAIN if name == found else Evidence.NONE
        return Layout(name, meaning, evidence, lambda: reader(source).finish())

    return choose(source, [layout(name, *formats[name]) for name in formats], _EXPECTED)


def _detect_format(source: Source) -> str:
    """Return the format's name for --layout, and refuse a format that is not read."""
    text = source.text
    start = _CONTENT.search(text)
    if not start:
        if "#variable=" in text:
            return "opb"
        raise source.error(None, f"expected {_EXPECTED}, found only comments")
    line = text.count("\n", 0, start.end()) + 1
    first = start[1].strip()
    if _MPS.match(first):
        return "mps"
    if _CPLEX.match(first) and not first.endswith(";") and _END.search(text):
        return "lp"
    for pattern, name in _FOREIGN.items():
        if re.search(rf"^[ \t]*+{pattern}", text[:10_000], re.MULTILINE):
            raise source.error(line, f"this looks like {name}")
    if _OPB.match(first) and (";" in text or first[0] in "+-" or first[0].isalpha()):
        return "opb"
    if first.startswith("/*") or (_SEMICOLON.search(text) and re.search("[<>]", text)):
        raise source.error(line, LP_SOLVE)
    if _CPLEX.match(first):
        return "lp"
    raise source.error(line, f"expected {_EXPECTED}, found {first[:40]!r}")
