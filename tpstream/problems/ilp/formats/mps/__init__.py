"""MPS, free or fixed, as the manuals of CPLEX, Gurobi, GLPK and MOSEK describe it."""

import re

from .....errors import InputError
from .....reading.source import Source
from ..draft import OBJECTIVE, Draft
from ..text import Section
from .bounds import read_bounds
from .cards import ROW_SECTIONS, Cards, NotANumber, fixed_fields
from .matrix import Matrix
from .sections import split_sections, without_remarks

#: Whether each word after OBJSENSE asks to maximise.
_SENSES = {
    **dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE", "MINIMUM"), False),
    **dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE", "MAXIMUM"), True),
}
_SENSE_COMMENT = re.compile(r"^[ \t]*\*SENSE:MAX", re.IGNORECASE | re.MULTILINE)  # PuLP's way
_GLPK = re.compile(r"^\* Format:     (?:Free|Fixed) MPS$", re.MULTILINE)
#: The sizes in the opening comments of GLPK, SCIP, OR-Tools and MIPLIB.
_ANNOUNCED = re.compile(
    r"^\* *(?:(?P<rows>rows|constraints)|(?P<columns>columns|variables)|(?P<entries>non-?zeros?))"
    r" *: *(?=(?P<count>\d{1,18}))",
    re.IGNORECASE | re.MULTILINE | re.ASCII,
)
#: How far into the file such comments are looked for.
_OPENING = 2000


def read_mps(source: Source) -> Draft:
    """Read free MPS, unless the file makes no sense so and keeps to the fixed columns."""
    before = source.account.state()
    cards = _cards(source, fixed=False)
    try:
        has_unknown_rows = _read(cards).has_unknown_rows
    except InputError:
        if not _is_fixed(cards):
            raise
    else:
        if not has_unknown_rows or not _is_fixed(cards):
            return cards.draft
    source.account.restore(before)
    source.note("fields by their fixed columns")
    return _read(_cards(source, fixed=True)).draft


def _cards(source: Source, fixed: bool) -> Cards:
    draft = Draft(source)
    return Cards(draft, split_sections(draft), fixed)


def _is_fixed(cards: Cards) -> bool:
    """Whether every card keeps to the fixed columns, and some field is blank or holds a blank."""
    differs = False
    for kind, text, words in cards.lines(*ROW_SECTIONS, "COLUMNS", "RHS", "RANGES", "BOUNDS"):
        fields = fixed_fields(kind, text)
        if fields is None:
            return False
        if len(fields) != len(words):
            differs = True
    return differs


def _read(cards: Cards) -> Matrix:
    draft, sections = cards.draft, cards.sections
    matrix = Matrix(cards)
    for section in sections["NAME"]:
        _check_name(draft, section)
    _read_sense(draft, sections["OBJSENSE"])
    objective = without_remarks(sections["OBJNAME"][0].text) if sections["OBJNAME"] else None
    try:
        matrix.read(objective)
        read_bounds(cards)
    except NotANumber as error:
        word = error.args[0][:40]
        expected = "a decimal point" if re.fullmatch(r"[-+]?\d+,\d+", word) else "a number"
        raise draft.error(f"expected {expected}, found {word!r}") from None
    if objective and cards.rows.get(objective) != OBJECTIVE:
        draft.line = sections["OBJNAME"][0].first_line
        raise draft.error(f"expected the name of an N row after OBJNAME, found {objective[:40]!r}")
    if OBJECTIVE not in cards.rows.values():
        draft.warn("there is no N row, so there is no objective and every solution is optimal")
    if draft.offset and _GLPK.search(draft.source.text, 0, _OPENING):
        draft.offset = -draft.offset
        draft.warn(f"GLPK wrote it, so the objective's constant is its RHS, {draft.offset:g}, not the negative of it")
    _compare_counts(draft, {"rows": len(cards.rows), "columns": len(draft.columns), "entries": matrix.entries})
    return matrix


def _check_name(draft: Draft, section: Section) -> None:
    """Warn of stray text under the NAME line, and refuse a sense there. A lone word may be the name itself."""
    name, _, rest = section.text.partition("\n")
    stray = without_remarks(rest)
    last_word = stray.rpartition(" ")[2]
    draft.line = section.line + 1
    if last_word.upper() in _SENSES:
        raise draft.error(f"expected OBJSENSE before {last_word}")
    if stray and (name.strip() or " " in stray):
        draft.warn(f"{stray[:40]!r} after the NAME line is ignored")


def _read_sense(draft: Draft, sections: list[Section]) -> None:
    for section in sections:
        draft.line = section.first_line
        word = without_remarks(section.text)
        if word.upper() not in _SENSES:
            raise draft.error(f"expected MIN or MAX after OBJSENSE, found {word[:40]!r}")
        draft.maximise = _SENSES[word.upper()]
    if sections:
        return
    if comment := _SENSE_COMMENT.search(draft.source.text, 0, _OPENING):
        draft.maximise = True
        draft.point_at(comment)
        draft.warn("there is no OBJSENSE, but this comment says to maximise")


def _compare_counts(draft: Draft, found: dict[str, int]) -> None:
    """Writers differ on whether the objective counts, so only a shortfall is a sign of lost lines."""
    for comment in _ANNOUNCED.finditer(draft.source.text, 0, _OPENING):
        what = next(name for name in found if comment[name])
        announced = comment["count"]
        if found[what] < int(announced):
            draft.point_at(comment)
            draft.warn(f"this comment announces {announced} {what}, but the file has {found[what]}; were lines lost?")
