"""Drawing a saved run. matplotlib is optional, so it is imported only when it is needed."""

import os
from typing import TYPE_CHECKING

from ..errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(checkpoint: str | os.PathLike[str]) -> "Figure":
    """The best value and the bound over the whole run, beside the schedule or tour. The run may still be going on."""
    if not isinstance(checkpoint, str | os.PathLike):
        raise InputError(f"plot needs the path of a checkpoint, not {checkpoint!r:.80}: solve with checkpoint=PATH")
    try:
        from .figure import draw
    except ModuleNotFoundError as error:
        raise InputError(
            f"plot needs {error.name}: install tpstream with its extra, as in pip install '.[plot]'"
        ) from None
    return draw(os.fspath(checkpoint))
