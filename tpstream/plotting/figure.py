"""The whole figure: a run's history, beside a Gantt chart or the tour."""

import io

import matplotlib
from matplotlib.figure import Figure

from .. import upgrade
from ..events import Result
from ..family import Gantt
from ..problems.saved import saved_family
from ..system.quiet import ignoring_warnings
from ..values.wording import verdict
from .gantt import draw_gantt
from .history import draw_history
from .tour import draw_tour


class _NotebookFigure(Figure):
    """A notebook shows a plain `Figure` only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        save(self, png)
        return png.getvalue()


def draw(checkpoint: str) -> Figure:
    header, items = upgrade.browse(checkpoint, "inst", "hist")
    result = Result(**header["result"])
    picture = None
    objective = "value"
    if family := saved_family(checkpoint, header, items["inst"]):
        objective = family.objective_name
        if result.solution is not None:
            picture = family.picture(result.solution)
    with matplotlib.rc_context({"text.parse_math": False}):  # a name with $ in it is not mathematics
        figure = _NotebookFigure(figsize=(14 if picture else 8, 5.5), layout="constrained")
        figure.suptitle(verdict(result, objective, header["options"]["cutoff"]))
        panels = figure.subplots(1, 2, width_ratios=(2, 3)) if picture else [figure.subplots()]
        draw_history(panels[0], items["hist"], objective)
        if isinstance(picture, Gantt):
            draw_gantt(panels[1], picture)
        elif picture:
            draw_tour(panels[1], picture)
    return figure


def save(figure: Figure, target: str | io.BytesIO) -> None:
    """An SVG keeps its text as text. A glyph that the font lacks is drawn as a box, with no warning."""
    with matplotlib.rc_context({"svg.fonttype": "none"}), ignoring_warnings():
        figure.savefig(target, dpi=110, format=None if isinstance(target, str) else "png")
