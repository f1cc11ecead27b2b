"""The travelling salesman with time windows: the least travel time, where waiting is free."""

from ..family import Family, named
from .footprint import FOOTPRINT
from .instance import Deliveries
from .read import outline, read
from .verify import sheet, travel

FAMILY = Family(
    instance=Deliveries,
    read=read,
    options=("speed",),
    outline=outline,
    footprint=FOOTPRINT,
    evaluate=travel,
    objective="travel time",
    samples=("4\n0 1 2 3\n1 0 4 2\n2 4 0 1\n3 2 1 0\n0 99\n0 9\n3 9\n0 9",),
    sheet=sheet,
    solution_file=lambda deliveries, answer: " ".join(map(str, answer["tour"])) + "\n",
    normalise=lambda deliveries, answer: named("tour", answer["tour"], deliveries.names),
)
