"""MPS, free or fixed. HiGHS reads the numbers; this settles what it would get wrong or assume in silence."""

import re
from dataclasses import replace
from typing import NamedTuple

from ....reading.source import Line, Source
from ....system.log import logger
from ..instance import Program
from .highs_files import read_with_highs
from .mps_bounds import with_bounds

_WITH_ARGUMENT = {"NAME", "OBJSENSE", "OBJNAME"}
_PREAMBLE = {"", *_WITH_ARGUMENT}
_LINEAR = {"ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA", *_WITH_ARGUMENT}
_UNSUPPORTED = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "SETS", "INDICATORS", "GENCONS"}
_UNSUPPORTED |= {"PWLOBJ", "LAZYCONS", "USERCUTS", "DELAYEDROWS", "MODELCUTS"}
_SENSES = {stem + ending: stem == "MAX" for stem in ("MIN", "MAX") for ending in ("", "IMIZE", "IMISE", "IMUM")}
_COMMENT = re.compile(r"\n[ \t]*(?:\*.*|[,;\"][,;\" \t]*(?=\n))")
#: The lines that may be headers: a single word, or a section's name and more. Python sees no others, for speed.
_CANDIDATE = re.compile(
    rf"\n([ \t]*+)(\S++(?=[ \t]*+\n)|(?:{'|'.join(sorted(_WITH_ARGUMENT | _UNSUPPORTED))})(?=[ \t]))(.*)", re.IGNORECASE
)
#: What HiGHS would skip in silence among the columns.
_SLIPS = {
    "the marker 'INTORG' or 'INTEND'": re.compile(r"'MARKER'[ \t]++(?!'INT(?:ORG|END)')(\S+)"),
    "a number at the end of the line": re.compile(
        r"\n[ \t]*+(?:(?:\S++[ \t]++){2})?\S++[ \t]++([^-+.\d\s$*']\S*+)[ \t]*+(?![^\n])"
    ),
}
_SENSE_COMMENT = re.compile(r"^[ \t]*\*SENSE:MAX", re.IGNORECASE | re.MULTILINE)  # PuLP's way


class Section(NamedTuple):
    #: The header's line, and all that follows its name up to the next header.
    line: int = 0
    text: str = ""

    @property
    def lines(self) -> list[Line]:
        stripped = enumerate(map(str.strip, self.text.split("\n")), self.line)
        return [Line(number, text) for number, text in stripped if text]


def read_mps(source: Source) -> Program:
    sections = _sections(source)
    _require_whole(source, sections)
    sections["ROWS"] = _objective_first(source, sections["ROWS"], sections.get("OBJNAME", Section()))
    maximise = _maximises(source, sections.get("OBJSENSE"))
    # HiGHS misreads some forms of the preamble, so it gets a plain one.
    text = "\n".join(["NAME", *(name + section.text for name, section in sections.items() if name not in _PREAMBLE)])
    program = replace(read_with_highs(source, text, "mps"), maximise=maximise)
    return with_bounds(source, sections.get("BOUNDS", Section()).lines, program)


def _sections(source: Source) -> dict[str, Section]:
    """In the file's order, without comments. The first has no name, and is line 0 and all before any header."""
    text = _COMMENT.sub("\n", f"\n{source.text}\n")
    sections: dict[str, Section] = {}
    current, first_line, start, line, counted = "", 0, 0, 0, 0
    for match in _CANDIDATE.finditer(text):
        line, counted = line + text.count("\n", counted, match.end()), match.end()
        if name := _header(source, line, match, current):
            if current == "ENDATA" or name == current or name in sections:
                raise source.error(line, f"expected one model with each section once, found a further {name}")
            sections[current] = Section(first_line, text[start : match.start()])
            current, first_line, start = name, line, match.end(2)
    return sections | {current: Section(first_line, text[start:])}


def _header(source: Source, line: int, match: re.Match[str], current: str) -> str | None:
    """A variable or a row may be named like a section."""
    word, arguments, at_margin = match[2].upper(), len(match[3].split()), not match[1]
    if word in _UNSUPPORTED and (not arguments or (at_margin and arguments == 1)):
        raise source.error(line, f"the section {word} is not supported; expected only linear rows and bounds")
    if word in _LINEAR and (arguments <= 1 or current in _PREAMBLE):
        return word
    if not arguments and current not in _PREAMBLE and current != "ENDATA":
        raise source.error(line, f"expected a section's name or a line of {current}, found {match[2][:40]!r}")
    return None


def _require_whole(source: Source, sections: dict[str, Section]) -> None:
    for required in "ENDATA", "ROWS", "COLUMNS":
        if required not in sections:
            last = source.text.rstrip().count("\n") + 1
            raise source.error(last, f"expected {required} before the end; is the file cut short?")
    columns = sections["COLUMNS"]
    for expected, pattern in _SLIPS.items():
        if slip := pattern.search(columns.text):
            line = columns.line + columns.text.count("\n", 0, slip.end())
            raise source.error(line, f"expected {expected}, found {slip[1][:40]}")
    if rest := sections["ENDATA"].lines:
        logger().warning(str(source.error(rest[0], "what follows ENDATA is ignored")))


def _maximises(source: Source, sense: Section | None) -> bool:
    if sense:
        word = " ".join(sense.text.split())
        if word.upper() not in _SENSES:
            line = next(iter(sense.lines), sense.line)
            raise source.error(line, f"expected MIN or MAX after OBJSENSE, found {word[:40]!r}")
        return _SENSES[word.upper()]
    if comment := _SENSE_COMMENT.search(source.text, 0, 2000):
        line = source.text.count("\n", 0, comment.end()) + 1
        logger().warning(str(source.error(line, "there is no OBJSENSE, but this comment says to maximise")))
    return bool(comment)


def _objective_first(source: Source, rows: Section, objective: Section) -> Section:
    """HiGHS takes the first N row, whichever OBJNAME names."""
    if not objective.lines:
        return rows
    wanted, text = objective.lines[0], rows.text.split("\n")
    free_rows = {line.text[1:].strip(): line.number - rows.line for line in rows.lines if line.text[0] in "Nn"}
    if wanted.text not in free_rows:
        raise source.error(wanted, f"expected the name of an N row after OBJNAME, found {wanted.text[:40]!r}")
    first, named = min(free_rows.values()), free_rows[wanted.text]
    text[first], text[named] = text[named], text[first]
    return rows._replace(text="\n".join(text))
