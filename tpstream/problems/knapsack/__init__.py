"""The 0-1 knapsack: the most valuable set of items that fits."""

from ..family import Family, named
from .footprint import FOOTPRINT
from .instance import Knapsack
from .read import outline, read
from .verify import profit, sheet, solution_file

FAMILY = Family(
    instance=Knapsack,
    read=read,
    options=("capacity",),
    outline=outline,
    footprint=FOOTPRINT,
    evaluate=profit,
    objective="value",
    former_method="dp",
    samples=("4 10\n5 4\n6 5\n7 6\n3 3",),
    sheet=sheet,
    solution_file=solution_file,
    normalise=lambda sack, answer: named("items", sorted(answer["items"]), sack.names),
)
