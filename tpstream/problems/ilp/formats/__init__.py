"""The format is told from the content, since standard input has no file name."""

import re
from collections.abc import Callable

from ....reading.source import Source
from ..instance import Program
from .cplex import read_cplex
from .cplex.sections import ROWS, SENSE
from .draft import Draft
from .mps import read_mps
from .opb import LP_SOLVE, read_opb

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
    source.choose([("", None)])
    return _reader(source)(source).finish()


def _reader(source: Source) -> Callable[[Source], Draft]:
    text = source.text
    if not (start := _CONTENT.search(text)):
        if "#variable=" in text:
            return read_opb
        raise source.error(None, "expected MPS, CPLEX LP or OPB, found only comments")
    line, first = text.count("\n", 0, start.end()) + 1, start[1].strip()
    if _MPS.match(first):
        return read_mps
    if _CPLEX.match(first) and not first.endswith(";") and _END.search(text):
        return read_cplex
    for sign, name in _FOREIGN.items():
        if re.search(rf"^[ \t]*+{sign}", text[:10_000], re.MULTILINE):
            raise source.error(line, f"this looks like {name}")
    if _OPB.match(first) and (";" in text or first[0] in "+-" or first[0].isalpha()):
        return read_opb
    if first.startswith("/*") or (_SEMICOLON.search(text) and re.search("[<>]", text)):
        raise source.error(line, LP_SOLVE)
    if _CPLEX.match(first):
        return read_cplex
    expected = "MPS (NAME or ROWS), CPLEX LP (Minimize or Maximize) or OPB (min: or a row)"
    raise source.error(line, f"expected the start of {expected}, found {first[:40]!r}")
