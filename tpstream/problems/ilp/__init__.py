"""Linear programs in which some or all variables are integers."""

from ..family import Family
from .footprint import FOOTPRINT
from .formats import read
from .formats.outline import outline
from .instance import Program
from .verify import normalise, objective, sheet, solution_file

FAMILY = Family(
    instance=Program,
    read=read,
    outline=outline,
    footprint=FOOTPRINT,
    evaluate=objective,
    objective="objective",
    samples=("min: +2 x1 +3 x2 -4 x3;\n+3 x1 +2 x2 -2 x3 >= 2;\n",),
    sheet=sheet,
    solution_file=solution_file,
    normalise=normalise,
)
