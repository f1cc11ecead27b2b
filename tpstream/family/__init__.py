"""The interface of a built-in family, and the parts that one is made of. docs/architecture.md shows how to add one."""

from .answers import Answer, distinct_numbers, named
from .footprint import Footprint, kernels_bytes, table_bytes
from .interface import Family
from .options import FurtherTable, Option, option_field
from .views import FIRST_ROWS, Gantt, Outline, RowsOf, Sheet, Tour, label

__all__ = [
    "FIRST_ROWS",
    "Answer",
    "Family",
    "Footprint",
    "FurtherTable",
    "Gantt",
    "Option",
    "Outline",
    "RowsOf",
    "Sheet",
    "Tour",
    "distinct_numbers",
    "kernels_bytes",
    "label",
    "named",
    "option_field",
    "table_bytes",
]
