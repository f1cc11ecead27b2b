"""The section BOUNDS."""

from math import inf

from ..draft import Draft
from .cards import Cards, number, starts_like_number

#: The lower and upper bound that each type without a value sets.
_IMPLIED = {"FR": (-inf, inf), "MI": (-inf, None), "PL": (None, inf), "BV": (0.0, 1.0)}
#: The types that set the lower bound to their value, those that set the upper, and those that make an integer.
_FROM_BELOW = ("LO", "LI", "FX")
_FROM_ABOVE = ("UP", "UI", "FX")
_INTEGER = ("BV", "LI", "UI")


def read_bounds(cards: Cards) -> None:
    draft = cards.draft
    for _, (code, *names) in cards.fields("BOUNDS"):
        kind = code.upper()
        if kind in _IMPLIED:
            lower, upper = _IMPLIED[kind]
            if _ends_in_needless_value(names, draft.columns):
                number(names.pop())  # it is not used, but must be a number
        elif kind in _FROM_BELOW or kind in _FROM_ABOVE:
            value = number(names.pop() if names else "")
            lower = value if kind in _FROM_BELOW else None
            upper = value if kind in _FROM_ABOVE else None
        elif kind in ("SC", "SI"):
            raise draft.error("semi-continuous variables are not supported; model each with a 0-1 variable")
        else:
            raise draft.error(f"expected a type of bound such as UP, LO or BV, found {code[:40]!r}")
        # The set's name is optional, so a card that lacks another field could pass for one without it.
        if len(names) == 2:
            set_name, variable = names
        elif len(names) == 1 and names[0] in draft.columns:
            set_name, variable = "", names[0]
        else:
            raise draft.error(f"expected a set and a variable after {kind}, found {' '.join(names)[:80]!r}")
        if cards.in_first_set("BOUNDS", set_name):
            draft.bound(variable, lower, upper)
            if kind in _INTEGER:
                draft.integer.add(draft.columns[variable])
    _add_default_bounds(draft)


def _add_default_bounds(draft: Draft) -> None:
    """Settle two cases on which writers differ. We follow CPLEX, and say so."""
    draft.line = None
    binary = sorted(draft.integer - draft.lower.keys() - draft.upper.keys())
    negative = [column for column, upper in draft.upper.items() if upper < 0 and column not in draft.lower]
    draft.note_columns(binary, "marked as integer with no bounds: taken as 0-1; give a PL bound for no upper limit")
    draft.note_columns(negative, "with a negative upper bound and no lower: taken as unbounded below")
    draft.upper |= dict.fromkeys(binary, 1.0)
    draft.lower |= dict.fromkeys(negative, -inf)


def _ends_in_needless_value(fields: list[str], columns: dict[str, int]) -> bool:
    if len(fields) == 2:
        return fields[0] in columns and fields[1] not in columns and starts_like_number(fields[1])
    return len(fields) == 3
