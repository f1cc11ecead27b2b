"""The permutation flow shop: one order of jobs through every machine, with the least makespan."""

from ..family import Family, named
from .footprint import FOOTPRINT
from .formats import outline, read
from .instance import FlowShop
from .verify import gantt, makespan, sheet

FAMILY = Family(
    instance=FlowShop,
    read=read,
    outline=outline,
    footprint=FOOTPRINT,
    evaluate=makespan,
    objective="makespan",
    samples=("2 3\n0 1 1 2 2 3\n0 3 1 1 2 2", "2 3\n0 1 1 2 2 3\n0 3 1 1 2 99999"),
    sheet=sheet,
    solution_file=lambda shop, answer: " ".join(map(str, answer["order"])) + "\n",
    picture=gantt,
    normalise=lambda shop, answer: named("order", answer["order"], shop.job_names),
)
