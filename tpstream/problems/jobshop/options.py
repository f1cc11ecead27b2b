"""The job shop's options."""

from ...family import FurtherTable, Option
from .instance import OBJECTIVES

OBJECTIVE = Option(
    "objective", str, f"What to minimise: {', '.join(OBJECTIVES)}.", "makespan", placeholder="NAME", choices=OBJECTIVES
)
OPTIONS = (
    OBJECTIVE,
    Option("setups", FurtherTable, "Changeovers between families: from,to,time and perhaps machine."),
    Option("downtime", FurtherTable, "When machines stand still: machine,start,end and perhaps every."),
    Option("pause", bool, "Let an operation stop for downtime, and go on after it.", default=False),
    Option("unit", str, "The durations' unit, if their heading gives none.", placeholder="s|min|h|d"),
)
