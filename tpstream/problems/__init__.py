"""The built-in families, and reading their input. Each is a folder whose `__init__.py` has a subclass of `Family`."""

import inspect
import re
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, Literal, get_args

from ..errors import InputError, unknown
from ..family import Family, Option
from ..family.options import COMMON_OPTIONS
from ..problem import BaseProblem
from ..reading.opening import open_source, parse_columns, parse_ignore
from ..reading.source import Source
from ..system.log import logger
from ..values.tracebacks import drop_library_frames

#: A new family adds the name of its folder here.
FamilyName = Literal["flowshop", "jobshop", "tsp", "tsptw", "knapsack", "ilp"]
FAMILIES: tuple[str, ...] = get_args(FamilyName)
#: How far into a file the mark of another family is looked for.
_MARKED_LETTERS = 5000


@cache
def family_named(name: str) -> type[Family[Any]]:
    if name not in FAMILIES:
        raise unknown("family", name, FAMILIES)
    for found in vars(import_module(f"{__name__}.{name}")).values():
        if isinstance(found, type) and issubclass(found, Family) and vars(found).get("family") == name:
            return found
    raise TypeError(f"{name}/__init__.py must define a subclass of Family with family = {name!r}")


def owners_of_options() -> dict[str, dict[str, Option]]:
    """By the name of an option: the families that take it, each with its declaration."""
    owners: dict[str, dict[str, Option]] = {}
    for family in FAMILIES:
        for option in family_named(family).all_options():
            owners.setdefault(option.name, {})[family] = option
    return owners


def open_input(family: str, data: Any, **options: Any) -> Source:
    """The options are those of `load`."""
    common = {option.name: options.pop(option.name, None) for option in COMMON_OPTIONS}
    asked = Source(
        name="the data",
        text="",
        instance=None if common["instance"] is None else str(common["instance"]),
        options=_own_options(family_named(family), options),
        layout=common["layout"],
        columns=parse_columns(common["columns"]),
        ignore=parse_ignore(common["ignore"]),
        headed=common["header"],
        encoding=common["encoding"],
    )
    return open_source(data, asked)


def _own_options(family: type[Family[Any]], options: dict[str, Any]) -> dict[str, Any]:
    """Those that are given, in their declared types. Another family's option is refused."""
    declared = {option.name: option for option in family.all_options()}
    own = {}
    for name, value in options.items():
        if name not in declared:
            _refuse_if_given(name, value)
        elif declared[name].is_given(value):
            own[name] = declared[name].converted(value)
    return own


def _refuse_if_given(name: str, value: Any) -> None:
    owners = owners_of_options().get(name)
    if owners is None:
        raise TypeError(f"load() got an unexpected keyword argument {name!r}")
    option, *_ = owners.values()
    if option.is_given(value):
        raise InputError(f"{name} ({option.flag}) is for the {' and '.join(owners)} family only")


def read_source(name: str, source: Source, warn: Callable[[str], object] | None = None) -> Family[Any]:
    """The source's account is then complete, and its warnings have gone to `warn`, or else the log."""
    account, family = source.account, family_named(name)
    try:
        instance = family.instance_from(source)
    except InputError as error:
        likeliest = _marked_family(source) or name
        if likeliest == name:
            raise
        raise InputError(f"{error}. It looks like a file for the family {likeliest}") from None
    account.require_ignored(source.ignore)
    account.size, account.sizes, _ = family(instance).outline()
    for warning in account.warnings:
        (warn or logger().warning)(warning)
    return family(instance, reading=account.as_data())


def _marked_family(source: Source) -> str | None:
    for name in FAMILIES:
        mark = family_named(name).mark
        if mark and re.search(mark, source.text[:_MARKED_LETTERS], re.MULTILINE):
            return name
    return None


def load(
    family: FamilyName, data: object = None, *, method: str | None = None, path: object = None, **options: Any
) -> BaseProblem:
    """Read an instance of a built-in family, as a problem for `solve` or `Search`.

    `data`, also called `path`, is a path, an open file, an array, nested lists, records, a dict of columns, a pandas
    or polars frame, or a highspy model. The other keywords are the command line's options of the same names, with
    `from_` for --from. One that names a file, such as `setups`, takes a table in any of the ways that `data` does.
    """
    if (data is None) == (path is None):
        raise TypeError("load takes a family, and either data or path")
    try:
        source = open_input(family, path if data is None else data, **options)
        return read_source(family, source).problem(method)
    except InputError as error:
        drop_library_frames(error)
        raise


def _signature_with_options() -> inspect.Signature:
    """What `help` and notebooks show for `load`: each option in place of `**options`."""
    signature = inspect.signature(load)
    *leading, path, _ = signature.parameters.values()
    options = [*COMMON_OPTIONS, *(next(iter(owners.values())) for owners in owners_of_options().values())]
    keywords = [inspect.Parameter(option.name, path.kind, default=option.default) for option in options]
    return signature.replace(parameters=[*leading, *keywords, path])


load.__signature__ = _signature_with_options()  # type: ignore[attr-defined]
