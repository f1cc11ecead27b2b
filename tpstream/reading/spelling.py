"""Names that differ by a slip of the hand would be read as different things."""

from collections.abc import Sequence
from unicodedata import normalize

from .row import Row
from .table import Table


def plain_spelling(name: str) -> str:
    return " ".join(normalize("NFKC", name).lower().rstrip(".").split())


def require_one_spelling(table: Table, names: Sequence[str], rows: Sequence[Row] = ()) -> None:
    spellings: dict[str, str] = {}
    for name, row in zip(names, rows or table.rows, strict=True):
        if (other := spellings.setdefault(plain_spelling(name), name)) != name:
            cause = f"{other!r} and {name!r} differ only in case or spacing, or by a full stop"
            raise table.source.error(row.line, f"{cause}; spell them alike, or further apart")
