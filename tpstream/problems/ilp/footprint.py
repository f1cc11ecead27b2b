"""The memory that an integer program takes. See `Footprint`."""

from ...family import Footprint, kernels_bytes
from ...reading.extent import Extent
from .instance import Program

# All sizes are in bytes.
_HIGHS_BYTES = 12_000_000
#: By method: for each variable or row, and for each coefficient. Most of it is HiGHS's, and depends on the model.
_PER_LINE = {"hybrid": 2200, "lp": 600, "additive": 500, "cuts": 600}
_PER_ENTRY = {"hybrid": 400, "lp": 140, "additive": 100, "cuts": 140}
#: A coefficient takes a word at least, and a variable or a row several.
_PER_WORD = 300
_PER_LETTER = 2


def _set_up(program: Program, method: str) -> int:
    lines = len(program.names) + len(program.row_names)
    entries = len(program.columns)
    fixed = kernels_bytes() if method == "additive" else _HIGHS_BYTES
    return fixed + _PER_LINE[method] * lines + _PER_ENTRY[method] * entries


def _at_most(extent: Extent, method: str | None) -> int:
    return kernels_bytes() + _PER_LETTER * extent.letters + _PER_WORD * extent.words


FOOTPRINT = Footprint(_set_up, _at_most)
