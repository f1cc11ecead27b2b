"""The flags that say how an input is read. They are made from the options that the families declare."""

import inspect
from dataclasses import replace
from typing import Annotated, Any

import typer

from tpstream.family import FurtherTable, Option
from tpstream.family.options import COMMON_OPTIONS
from tpstream.problems import owners_of_options


def _help(option: Option) -> str:
    if option.default is None or option.default is False:
        return option.help
    return f"{option.help} The default is {'on' if option.default is True else option.default}."


def _declarations() -> dict[str, tuple[Option, str]]:
    """By name: an option, and the panel of the help that shows it. Families may share one."""
    declarations = {option.name: (option, "Input") for option in COMMON_OPTIONS}
    for name, owners in owners_of_options().items():
        option, *others = owners.values()
        if name in declarations or any((other.type is bool) != (option.type is bool) for other in others):
            raise TypeError(f"the option {name} is declared in two ways that one flag cannot serve")
        if any(other != option for other in others):
            all_are_off = all(own.default is False for own in owners.values())
            helps = [f"For {family}: {_help(own)}" for family, own in owners.items()]
            option = replace(option, help=" ".join(helps), default=False if all_are_off else None)
        declarations[name] = option, f"For {' and '.join(owners)}"
    return declarations


_DECLARATIONS = _declarations()


class Reading:
    """The keywords of `load`, as far as the command line gave them."""

    def __init__(self, **values: Any) -> None:
        self.given = {name: value for name, value in values.items() if value is not None}

    @property
    def flags(self) -> list[str]:
        return [_DECLARATIONS[name][0].flag for name in self.given]

    @property
    def files(self) -> list[str]:
        """The further tables."""
        return [value for name, value in self.given.items() if _DECLARATIONS[name][0].type is FurtherTable]

    @staticmethod
    def parameters() -> list[inspect.Parameter]:
        """For typer."""
        return [_parameter(option, panel) for option, panel in _DECLARATIONS.values()]


def _parameter(option: Option, panel: str) -> inspect.Parameter:
    """Its value stays text, and None unless it is given. The family converts it, and knows its default."""
    usage = option.flag
    if option.type is bool and option.default is not False:
        usage += f"/--no-{option.flag.removeprefix('--')}"
    flag = typer.Option(
        usage,
        metavar=option.shown_value or None,
        help=_help(option),
        rich_help_panel=panel,
        show_default=False,
        autocompletion=(lambda: list(option.choices)) if option.choices else None,
    )
    kinds: dict[type, Any] = {bool: bool | None, list: list[str] | None}
    annotation = Annotated[kinds.get(option.type, str | None), flag]  # type: ignore[valid-type]
    return inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
