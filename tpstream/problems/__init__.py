"""The built-in families. Each is a folder with a `FAMILY`, and a line here."""

import re
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any, Literal

from ..errors import InputError, unknown
from ..problem import BaseProblem
from ..reading.account import Account
from ..reading.opening import Columns, Ignore, open_source, parse_columns, parse_ignore
from ..reading.source import Source
from ..system.log import logger
from ..values.tracebacks import drop_library_frames
from .family import Family

#: Each family's methods, the default first. A method is `problem(instance)` in NAME.py, or in NAME/search.py.
METHODS = {
    "flowshop": ("bidirectional",),
    "jobshop": ("disjunctive", "active", "general"),
    "tsp": ("heldkarp", "branchcut"),
    "tsptw": ("dp",),
    "knapsack": ("pareto", "dp"),
    "ilp": ("hybrid", "lp", "additive", "cuts"),
}
FamilyName = Literal["flowshop", "jobshop", "tsp", "tsptw", "knapsack", "ilp"]
MethodName = Literal[
    "bidirectional",
    "disjunctive",
    "active",
    "general",
    "heldkarp",
    "branchcut",
    "dp",
    "pareto",
    "hybrid",
    "lp",
    "additive",
    "cuts",
]
ObjectiveName = Literal["makespan", "tardiness", "lateness", "late-jobs", "flow-time"]
_COMMON_OPTIONS = ("instance", "layout", "columns", "ignore", "header", "encoding")
#: What gives away a file of one family that is read as another.
_MARKS = {
    "tsp": r"^\s?(NODE_COORD|EDGE_WEIGHT)_SECTION",
    "tsptw": r"^\s?CUST NO\.",
    "ilp": r"^(ROWS|(?i:subject to))$",
}


def family_named(name: str) -> Family[Any]:
    if name not in METHODS:
        raise unknown("family", name, METHODS)
    family: Family[Any] = import_module(f"{__name__}.{name}").FAMILY
    return family


def read_source(family: str, source: Source, warn: Callable[[str], object] | None = None) -> Any:
    """The instance. The source's account is then complete, and its warnings have gone to `warn`, or else the log."""
    account, reader = source.account, family_named(family)
    try:
        instance = reader.read(source)
    except InputError as error:
        likelier = (other for other, mark in _MARKS.items() if re.search(mark, source.text[:5000], re.MULTILINE))
        if (other := next(likelier, family)) == family:
            raise
        raise InputError(f"{error}. It looks like a file for the family {other}") from None
    account.require_ignored(source.ignore)
    account.size, account.sizes, _ = reader.outline(instance)
    for warning in account.warnings:
        (warn or logger().warning)(warning)
    return instance


def open_input(family: str, data: Any, **options: Any) -> Source:
    """The options are those of `load`. One that is None is not given."""
    own = {name: value for name, value in options.items() if value is not None}
    instance, layout, columns, ignore, header, encoding = (own.pop(name, None) for name in _COMMON_OPTIONS)
    for name in own.keys() - family_named(family).options:
        owners = " and ".join(other for other in METHODS if name in family_named(other).options)
        raise InputError(f"{name} (--{name.rstrip('_')}) is for the {owners} family only")
    chosen = None if instance is None else str(instance)
    asked = Source("the data", "", chosen, own, layout, parse_columns(columns), parse_ignore(ignore), header, encoding)
    return open_source(data, asked)


def read_instance(family: str, data: Any, instance: str | int | None = None, **options: Any) -> Any:
    return read_source(family, open_input(family, data, instance=instance, **options))


def methods_for(family: str, instance: Any) -> Sequence[str]:
    """Those that can solve this instance, the default first."""
    return family_named(family).methods(instance) or METHODS[family]


def make_problem(family: str, instance: Any, method: str | None = None, account: Account | None = None) -> BaseProblem:
    if method is not None and method not in METHODS[family]:
        raise unknown(f"{family} method", method, METHODS[family])
    module = import_module(f"{__name__}.{family}.{method or methods_for(family, instance)[0]}")
    if hasattr(module, "__path__"):
        module = import_module(".search", module.__name__)
    problem: BaseProblem = module.problem(instance)
    # These are no part of the fingerprint.
    object.__setattr__(problem, "by_default", method is None)
    if account:
        object.__setattr__(problem, "reading", account.as_data())
    return problem


def load(
    family: FamilyName,
    data: object = None,
    *,
    method: MethodName | None = None,
    instance: str | int | None = None,
    encoding: str | None = None,
    layout: str | None = None,
    columns: Columns | None = None,
    ignore: Ignore | None = None,
    header: bool | None = None,
    capacity: str | float | None = None,
    speed: str | float | None = None,
    objective: ObjectiveName | None = None,
    setups: object = None,
    downtime: object = None,
    pause: bool = False,
    unit: str | None = None,
    open: bool = False,
    from_: str | int | None = None,
    to: str | int | None = None,
    path: object = None,
) -> BaseProblem:
    """Read an instance of a built-in family, as a problem for `solve` or `Search`.

    `data`, also called `path`, is a path, an open file, an array, nested lists, records, a dict of columns, a pandas
    or polars frame, or a highspy model. The other keywords are the command line's options of the same names, with
    `from_` for --from; `setups` and `downtime` are tables, given in any of the ways that `data` can be.
    """
    if (data is None) == (path is None):
        raise TypeError("load takes a family, and either data or path")
    try:
        source = open_input(
            family,
            path if data is None else data,
            instance=instance,
            encoding=encoding,
            layout=layout,
            columns=columns,
            ignore=ignore,
            header=header,
            capacity=capacity,
            speed=speed,
            objective=objective,
            setups=setups,
            downtime=downtime,
            pause=pause or None,
            unit=unit,
            open=open or None,
            from_=from_,
            to=to,
        )
        return make_problem(family, read_source(family, source), method, source.account)
    except InputError as error:
        drop_library_frames(error)
        raise
