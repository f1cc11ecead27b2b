"""The job shop: each job has its own route through the machines, and the makespan is to be least."""

from ..family import Family
from .formats import outline, read
from .instance import JobShop
from .verify import gantt, left_shifted, makespan, sheet

FAMILY = Family(
    instance=JobShop,
    read=read,
    outline=outline,
    evaluate=makespan,
    objective="makespan",
    samples=tuple(f"3 2\n0 3 1 2\n1 2 0 4\n0 1 1 {time}" for time in (4, 10**5, 10**10)),
    sheet=sheet,
    solution_file=lambda shop, answer: "".join(" ".join(map(str, starts)) + "\n" for starts in answer["starts"]),
    picture=gantt,
    normalise=left_shifted,
)
