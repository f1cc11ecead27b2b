"""A model that `highspy` holds in memory."""

from array import array
from typing import Any

import numpy as np

from ....reading.source import Source
from ..instance import Indices
from .draft import OBJECTIVE, Draft


def is_highs_model(data: object) -> bool:
    """Whether it is a Highs, a HighsModel or a HighsLp."""
    import highspy

    return isinstance(data, highspy.Highs | highspy.HighsModel | highspy.HighsLp)


def read_highs(source: Source) -> Draft:
    draft = Draft(source)
    lp = _linear_part(draft, source.data)
    width, height = lp.num_col_, lp.num_row_
    draft.maximise = lp.sense_.name == "kMaximize"
    draft.offset = lp.offset_ + 0.0  # never -0.0, as in `_floats`
    for column, name in enumerate(_names(lp.col_names_, width, "c")):
        if draft.column(name) != column:
            raise draft.error(f"two variables have the same name, {name}")
    costs = _floats(draft, lp, "col_cost_", width)
    draft.lower = dict(enumerate(_floats(draft, lp, "col_lower_", width)))
    draft.upper = dict(enumerate(_floats(draft, lp, "col_upper_", width)))
    row_lower = _floats(draft, lp, "row_lower_", height)
    row_upper = _floats(draft, lp, "row_upper_", height)
    for name, lower, upper in zip(_names(lp.row_names_, height, "r"), row_lower, row_upper, strict=True):
        draft.add_row(name, lower, upper)
    _read_integrality(draft, lp.integrality_)
    rows, columns, values = _entries(draft, lp.a_matrix_, width, height)
    draft.entry_rows = array("q", [OBJECTIVE] * width) + array("q", rows.tobytes())
    draft.entry_columns = array("q", range(width)) + array("q", columns.tobytes())
    draft.entry_values = array("d", costs) + array("d", values)
    return draft


def _linear_part(draft: Draft, model: Any) -> Any:
    """Return the HighsLp of a Highs, a HighsModel or a HighsLp, and refuse a model that holds more."""
    if hasattr(model, "getModel"):
        if model.getNumLinearObjectives():
            raise draft.error("expected one objective, found those of addLinearObjective; blend them into the costs")
        model = model.getModel()
    if not hasattr(model, "lp_"):
        return model
    if any(model.hessian_.value_):
        raise draft.error("its objective is quadratic; expected a linear one")
    return model.lp_


def _names(given: list[str], length: int, prefix: str) -> list[str]:
    """Return so many names. Missing ones are numbered, as in the file that HiGHS writes for a model without names."""
    names = (given + [""] * length)[:length]
    taken = set(given)
    while any(not name and f"{prefix}{place}" in taken for place, name in enumerate(names)):
        prefix += "_"
    return [name or f"{prefix}{place}" for place, name in enumerate(names)]


def _floats(draft: Draft, lp: Any, field: str, length: int) -> list[float]:
    values = np.array(getattr(lp, field), float)
    if len(values) != length:
        raise draft.error(f"expected {length} values in {field}, found {len(values)}")
    # Adding 0 turns the -0.0 of a rearranged expression into 0.0, which has other bytes and so another fingerprint.
    return (values + 0.0).tolist()  # type: ignore[no-any-return]


def _read_integrality(draft: Draft, kinds: list[Any]) -> None:
    if len(kinds) not in (0, len(draft.columns)):
        raise draft.error(f"expected {len(draft.columns)} values in integrality_, found {len(kinds)}")
    for column, (name, kind) in enumerate(zip(draft.columns, kinds, strict=False)):
        if kind.name.startswith("kSemi"):
            raise draft.error(f"{name} is semi-continuous, which is not supported; model it with a 0-1 variable")
        if kind.name != "kContinuous":
            draft.integer.add(column)


def _entries(draft: Draft, matrix: Any, width: int, height: int) -> tuple[Indices, Indices, list[float]]:
    """Return the entries' rows, columns and values, from a compressed sparse matrix that is stored either way."""
    by_column = matrix.format_.name == "kColwise"
    outer_size, inner_size = (width, height) if by_column else (height, width)
    starts = np.array(matrix.start_, np.int64)
    inner = np.array(matrix.index_, np.int64)
    values = matrix.value_
    if not len(inner) and not len(values):
        return inner, inner, []
    if len(starts) == outer_size:  # HiGHS's own calls take the starts without the end
        starts = np.append(starts, len(inner))
    is_valid = (
        len(starts) == outer_size + 1
        and starts[0] == 0
        and (np.diff(starts) >= 0).all()
        and starts[-1] == len(inner) == len(values)
        and inner.min() >= 0
        and inner.max() < inner_size
    )
    if not is_valid:
        raise draft.error(f"its a_matrix_ does not describe {height} rows and {width} columns")
    outer = np.repeat(np.arange(outer_size, dtype=np.int64), np.diff(starts))
    return (inner, outer, values) if by_column else (outer, inner, values)
