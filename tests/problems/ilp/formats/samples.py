"""Small files, and ways to look at what is read from them."""

from dataclasses import replace

import pytest
from support import read, source_of

from tpstream.problems import read_source

_MPS = """NAME tiny
{head}ROWS
 N cost
{rows} G need
COLUMNS
 M 'MARKER' 'INTORG'
 x cost 3 need 2
{columns} M 'MARKER' 'INTEND'
 y cost 1.5 need 1
RHS
 rhs need 4
{tail}ENDATA
"""
BOUNDS = "BOUNDS\n UP b x 5\n"
#: The same program as `mps()`.
LP = "Minimize\n cost: 3 x + 1.5 y\nSubject To\n need: 2 x + y >= 4\nBounds\n x <= 5\nGeneral\n x\nEnd\n"
OPB = "* #variable= 2 #constraint= 1\nmin: +2 x1 -3 ~x2;\n+1 x1 +1 x2 >= 1;\n"


def mps(head="", rows="", columns="", tail=BOUNDS):
    return _MPS.format(head=head, rows=rows, columns=columns, tail=tail)


def card(code="", first="", second="", value="", third="", other=""):
    """A line of fixed MPS."""
    return f" {code:2} {first:8}  {second:8}  {value:>12}   {third:8}  {other:>12}".rstrip()


FIXED = "\n".join(
    [
        *("NAME          MY MODEL", "ROWS", card("N", "COST"), card("G", "ROW A"), card("L", "ROW B", "$ spare")),
        *("COLUMNS", card("", "X 1", "COST", 3, "ROW A", 2), card("", "", "ROW B", 1)),
        *("RHS", card("", "RHS 1", "ROW A", -4), "BOUNDS", card("LO", "", "X 1", -1), "ENDATA"),
    ]
)


def cases(**named):
    return [pytest.param(*case if isinstance(case, tuple) else [case], id=name) for name, case in named.items()]


def contents(program):
    parts = program.costs, program.lower, program.upper, program.integer, program.row_lower, program.row_upper
    return program.maximise, program.offset, program.names, *(part.tolist() for part in (*parts, program.coefficients))


def same(text, other):
    return contents(read("ilp", text)) == contents(read("ilp", other))


def warned(text, name="input", **options):
    """The program, and its warnings as one text."""
    source, said = replace(source_of("ilp", text, **options), name=name), []
    return read_source("ilp", source, said.append).instance, "\n".join(said)
