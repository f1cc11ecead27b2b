"""The interface of a built-in family, and the parts that one is made of. docs/architecture.md shows how to add one."""

from .answers import Answer, named, whole_numbers
from .footprint import Footprint, kernels_bytes, table_bytes
from .interface import Family
from .options import Option, Table, option_field
from .views import FIRST_ROWS, Gantt, Outline, RowsOf, Sheet, Tour, label

__all__ = [
    "FIRST_ROWS",
    "Answer",
    "Family",
    "Footprint",
    "Gantt",
    "Option",
    "Outline",
    "RowsOf",
    "Sheet",
    "Table",
    "Tour",
    "kernels_bytes",
    "label",
    "named",
    "option_field",
    "table_bytes",
    "whole_numbers",
]
