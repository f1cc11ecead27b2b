"""The format is told from the content, since standard input has no file name."""

import re
from dataclasses import replace

import numpy as np

from ....reading.source import Line, Source
from ..instance import Program
from .cplex import read_cplex
from .highs_files import warn_about
from .mps import read_mps
from .opb import read_opb

_MPS = re.compile(r"(NAME|ROWS|OBJSENSE|OBJNAME)(\s|$)", re.IGNORECASE)
_OPB = re.compile(r"(min|max|soft)\s*:|[-+]?\s*\d", re.IGNORECASE)
_CPLEX = re.compile(r"(m(in|ax)(imi[sz]e|imum)?|subject to|such that|st|s\.t\.)(\s|\\|$)", re.IGNORECASE)
_CONTENT = re.compile(r'^[ \t]*+[^\s*\\,;"].*', re.MULTILINE)
_REMARK = re.compile(r"\n[ \t]*+(#|//).*")


def read(source: Source) -> Program:
    source = source.choose([("", replace(source, text=_REMARK.sub("\n", "\n" + source.text)[1:]))])
    start = _CONTENT.search(source.text)
    first = start and Line(source.text.count("\n", 0, start.end()) + 1, start[0].strip())
    if first and _MPS.match(first.text):
        program = read_mps(source)
    elif _OPB.match(first.text) if first else "#variable=" in source.text:
        program = read_opb(source)
    elif first and _CPLEX.match(first.text):
        program = read_cplex(source)
    else:
        found = repr(first.text[:40]) if first else "only comments"
        expected = "MPS (NAME or ROWS), CPLEX LP (Minimize or Maximize) or OPB (min: or a row)"
        raise source.error(first, f"expected the start of {expected}, found {found}")
    _warn_of_likely_slips(source, program)
    return program


def _warn_of_likely_slips(source: Source, program: Program) -> None:
    unused = program.costs == 0
    unused[program.columns] = False
    for marked, remark in (
        (unused, "with no cost and in no row"),
        (program.lower > program.upper, "with a lower bound (0 unless given) above the upper, so there is no solution"),
    ):
        warn_about(source, [program.names[column] for column in np.flatnonzero(marked)], remark)
