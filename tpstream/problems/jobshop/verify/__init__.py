"""Checks and shows a schedule, in plain Python and apart from the search."""

from .schedule import evaluate, left_shifted
from .show import gantt, outline, sheet, solution_file

__all__ = ["evaluate", "gantt", "left_shifted", "outline", "sheet", "solution_file"]
