"""The one place that knows of earlier releases. It turns their snapshots into today's form as they are opened.

Every snapshot is opened through these functions. What one family needs is in the `upgrades.py` of that family.
checkpoints/README.md lists the differences.
"""

from .default_path import LeftBehind, Saved, find_earlier_run
from .headers import browse, versions
from .problems import header_for, likely_methods, problem_for
from .restoring import restore

__all__ = [
    "LeftBehind",
    "Saved",
    "browse",
    "find_earlier_run",
    "header_for",
    "likely_methods",
    "problem_for",
    "restore",
    "versions",
]
