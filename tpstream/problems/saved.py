"""What a snapshot says about a run, with the instance that it carries."""

import os
from functools import partial
from typing import Any

from .. import upgrade
from ..events import Result, Row, with_origin
from ..family import Family
from ..snapshot.contents import family_in, reading
from . import family_named


def saved_family(checkpoint: str | os.PathLike[str], header: dict[str, Any], fields: list[Any]) -> Family[Any] | None:
    """The instance in a snapshot's `inst` frames. None if the problem is a user's own."""
    if header["family"] is None:
        return None
    with reading(checkpoint):
        return family_in(family_named(header["family"]), header, fields)


def inspect(checkpoint: str | os.PathLike[str]) -> Result:
    """The result at the last save. The run may still be going on."""
    header, items = upgrade.browse(checkpoint, "inst", "sols")
    solutions = items["sols"] if header["options"]["all_optima"] else None
    result = Result(**header["result"], solutions=solutions, checkpoint=os.fspath(checkpoint))
    make_rows = header["family"] and partial(_rows, header["family"], items["inst"])
    return with_origin(result, make_rows, header if "code" in header else None)


def _rows(family_name: str, fields: list[Any], solution: Any) -> list[Row]:
    family = family_named(family_name)
    return family(family.instance_type(**dict(fields))).rows(solution)
