"""The job shop: each job has its own route through the machines, with or without the rules of a real shop."""

from ..family import Family
from .footprint import FOOTPRINT
from .formats import OPTIONS, read
from .instance import JobShop
from .verify import evaluate, gantt, left_shifted, outline, sheet, solution_file

FAMILY = Family(
    instance=JobShop,
    read=read,
    outline=outline,
    footprint=FOOTPRINT,
    evaluate=evaluate,
    options=OPTIONS,
    objective=lambda shop: shop.objective,
    methods=lambda shop: () if shop.is_classic else ("general",),
    samples=(
        *(f"3 2\n0 3 1 2\n1 2 0 4\n0 1 1 {time}" for time in (4, 10**5, 10**10)),
        # A deadline that can bind brings annealing in place of tabu search.
        *(f"job,machine,duration,deadline\na,saw,1,{deadline}\nb,saw,2,9" for deadline in (3, 1)),
    ),
    sheet=sheet,
    solution_file=solution_file,
    picture=gantt,
    normalise=left_shifted,
)
