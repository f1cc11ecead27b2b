"""MPS, free or fixed. HiGHS reads the numbers; this settles what it would get wrong or assume in silence."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...log import logger
from ...text.source import Line, Source
from .highs_files import read_with_highs, warn_about
from .instance import Program

_WITH_ARGUMENT = {"NAME", "OBJSENSE", "OBJNAME"}
_LINEAR = {"ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA", *_WITH_ARGUMENT}
_UNSUPPORTED = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "SETS", "INDICATORS", "GENCONS"}
_UNSUPPORTED |= {"PWLOBJ", "LAZYCONS", "USERCUTS", "DELAYEDROWS", "MODELCUTS"}
_SENSES = {stem + ending: stem == "MAX" for stem in ("MIN", "MAX") for ending in ("", "IMIZE", "IMISE", "IMUM")}
#: Each section's lines. A header's own argument counts as one.
Sections = dict[str, list[Line]]


def read_mps(source: Source) -> Program:
    text = source.text.split("\n")
    sections = _sections(source, text)
    _put_objective_first(source, sections, text)
    program = replace(read_with_highs(source, "\n".join(text), "mps"), maximise=_maximises(source, sections))
    return _settle_bounds(source, sections["BOUNDS"], program)


def _sections(source: Source, text: list[str]) -> Sections:
    """Also blanks out, in `text`, what HiGHS must not see."""
    sections: Sections = defaultdict(list)
    current = "NAME"
    for line in source.lines:
        if line.text.startswith("*"):
            text[line.number - 1] = ""
            continue
        first, *others = line.text.split()
        word, at_margin = first.upper(), not text[line.number - 1][0].isspace()
        if word in _UNSUPPORTED and (not others or (at_margin and len(others) == 1)):
            raise source.error(line, f"the section {word} is not supported; expected only linear rows and bounds")
        in_preamble = current in _WITH_ARGUMENT
        if word in _LINEAR and (not others or (word in _WITH_ARGUMENT and (in_preamble or len(others) == 1))):
            if current == "ENDATA" or word in sections:
                raise source.error(line, f"expected one model with each section once, found a further {word}")
            current = word
            sections[word] = [Line(line.number, " ".join(others))] if others else []
        elif not others and not in_preamble and current != "ENDATA":
            raise source.error(line, f"expected a section's name or a line of {current}, found {first[:40]!r}")
        elif current == "COLUMNS" and "'MARKER'" in others and others[-1] not in ("'INTORG'", "'INTEND'"):
            raise source.error(line, f"expected the marker 'INTORG' or 'INTEND', found {others[-1][:40]}")
        else:
            sections[current].append(line)
        if current in _WITH_ARGUMENT:
            text[line.number - 1] = "NAME" if word == "NAME" else ""
    for required in "ENDATA", "ROWS", "COLUMNS":
        if required not in sections:
            raise source.error(source.lines[-1], f"expected {required} before the end; is the file cut short?")
    if rest := sections["ENDATA"]:
        logger().warning(str(source.error(rest[0], "what follows ENDATA is ignored")))
    return sections


def _maximises(source: Source, sections: Sections) -> bool:
    if "OBJSENSE" in sections:
        word = " ".join(line.text for line in sections["OBJSENSE"])
        if word.upper() not in _SENSES:
            line = next(iter(sections["OBJSENSE"]), None)
            raise source.error(line, f"expected MIN or MAX after OBJSENSE, found {word[:40]!r}")
        return _SENSES[word.upper()]
    for line in source.lines[:20]:
        if line.text.upper().startswith("*SENSE:MAX"):  # PuLP's way
            logger().warning(str(source.error(line, "there is no OBJSENSE, but this comment says to maximise")))
            return True
    return False


def _put_objective_first(source: Source, sections: Sections, text: list[str]) -> None:
    """HiGHS takes the first N row, whichever OBJNAME names."""
    free_rows = {line.text[1:].strip(): line.number - 1 for line in sections["ROWS"] if line.text[0] in "Nn"}
    for line in sections["OBJNAME"]:
        if line.text not in free_rows:
            raise source.error(line, f"expected the name of an N row after OBJNAME, found {line.text[:40]!r}")
        first, named = min(free_rows.values()), free_rows[line.text]
        text[first], text[named] = text[named], text[first]


def _settle_bounds(source: Source, bounds: list[Line], program: Program) -> Program:
    """Writers differ on these two cases. We follow CPLEX, and say so."""
    bounded, from_below = np.zeros((2, len(program.names)), bool)
    for line in bounds:
        kind, *words = line.text.split()
        # The set's name is optional, and in the fixed layout a name may hold blanks.
        named = words[:-1] if kind.upper() in ("UP", "LO", "FX", "UI", "LI") else words[:2]
        for name in (" ".join(named[1:]), " ".join(words[1:]), *named[:1]):
            if (column := program.places.get(name)) is not None:
                bounded[column] = True
                from_below[column] |= kind.upper() not in ("UP", "UI")
                break
    binary = program.integer & ~bounded & (program.upper == 1)
    negative = bounded & ~from_below & (program.upper < 0) & (program.lower == 0)
    for marked, remark in (
        (binary, "marked as integer with no bounds: taken as 0-1; give a PL bound for no upper limit"),
        (negative, "with a negative upper bound and no lower: taken as unbounded below"),
    ):
        warn_about(source, [program.names[column] for column in np.flatnonzero(marked)], remark)
    return replace(program, lower=np.where(negative, -np.inf, program.lower))
