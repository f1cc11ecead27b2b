"""What a snapshot says about a run, with the instance that it carries."""

import os
from functools import partial
from typing import Any

from ..events import Result, Row, with_origin
from ..snapshot import contents
from . import family_named
from .family import solution_rows


def saved_instance(checkpoint: str | os.PathLike[str], header: dict[str, Any], fields: list[Any]) -> Any:
    """The instance of a built-in family, from the `inst` frames. The saved solution must fit it."""
    with contents.reading(checkpoint):
        family = family_named(header["family"])
        instance = family.instance(**dict(fields))
        if header["result"]["solution"] is not None:
            family.evaluate(instance, header["result"]["solution"])
    return instance


def inspect(checkpoint: str | os.PathLike[str]) -> Result:
    """The result at the last save. The run may still be going on."""
    header, items = contents.browse(checkpoint, "inst", "sols")
    solutions = items["sols"] if header["options"]["all_optima"] else None
    result = Result(**header["result"], solutions=solutions, checkpoint=os.fspath(checkpoint))
    make_rows = header["family"] and partial(_rows, header["family"], items["inst"])
    return with_origin(result, make_rows, header if "code" in header else None)


def _rows(family_name: str, fields: list[Any], solution: Any) -> list[Row]:
    family = family_named(family_name)
    return solution_rows(family_name, family.instance(**dict(fields)), solution)
