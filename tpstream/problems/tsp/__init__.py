"""The travelling salesman problem, symmetric or not: the shortest round trip that visits every city once."""

from ..family import Family
from .addresses import first_at_address
from .footprint import FOOTPRINT
from .formats import outline, read
from .formats.ends import OPTIONS
from .instance import CUTS_PAY, MOST_LP_CITIES, Tsp
from .verify import length, normalise, picture, sheet, tour_file


def _methods(tsp: Tsp) -> tuple[str, ...]:
    if len(tsp.numbers) > MOST_LP_CITIES:
        return ("heldkarp",)
    return ("branchcut", "heldkarp") if len(set(first_at_address(tsp).tolist())) in CUTS_PAY else ()


FAMILY = Family(
    instance=Tsp,
    read=read,
    options=OPTIONS,
    outline=outline,
    footprint=FOOTPRINT,
    evaluate=length,
    objective="length",
    methods=_methods,
    former_method="heldkarp",
    samples=("x,y\n0,0\n0,2\n1,1\n3,0\n3,3", "0,1,5,2\n4,0,1,7\n2,6,0,1\n1,3,8,0"),
    sheet=sheet,
    solution_file=tour_file,
    picture=picture,
    normalise=normalise,
)
