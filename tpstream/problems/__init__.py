"""The built-in families. Each is a folder with a `FAMILY`, and a line here."""

import os
from importlib import import_module
from typing import Any

from ..errors import InputError, unknown
from ..problem import BaseProblem
from ..reading.source import Source, read_source
from .family import Family

#: Each family's methods, the default first. A method is `problem(instance)` in NAME.py, or in NAME/search.py.
METHODS = {
    "flowshop": ("bidirectional",),
    "jobshop": ("disjunctive", "active"),
    "tsp": ("heldkarp",),
    "tsptw": ("dp",),
    "knapsack": ("dp",),
    "ilp": ("hybrid", "lp", "additive", "cuts"),
}


def family_named(name: str) -> Family[Any]:
    if name not in METHODS:
        raise unknown("family", name, METHODS)
    family: Family[Any] = import_module(f"{__name__}.{name}").FAMILY
    return family


def read_instance(
    family: str,
    path: str | os.PathLike[str],
    instance: str | int | None = None,
    capacity: str | float | None = None,
    encoding: str | None = None,
) -> Any:
    reader = family_named(family).read
    if capacity is not None and family != "knapsack":
        raise InputError("a capacity is for the knapsack family only")
    name, text = read_source(path, encoding)
    return reader(Source(name, text, *(None if given is None else str(given) for given in (instance, capacity))))


def make_problem(family: str, instance: Any, method: str | None = None) -> BaseProblem:
    if method is not None and method not in METHODS[family]:
        raise unknown(f"{family} method", method, METHODS[family])
    module = import_module(f"{__name__}.{family}.{method or METHODS[family][0]}")
    if hasattr(module, "__path__"):
        module = import_module(".search", module.__name__)
    problem: BaseProblem = module.problem(instance)
    return problem


def load(
    family: str,
    path: str | os.PathLike[str],
    *,
    method: str | None = None,
    instance: str | int | None = None,
    capacity: str | float | None = None,
    encoding: str | None = None,
) -> BaseProblem:
    """Read a file of a built-in family, as a problem for `solve` or `Search`."""
    return make_problem(family, read_instance(family, path, instance, capacity, encoding), method)
