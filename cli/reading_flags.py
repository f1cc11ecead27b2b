"""The flags that say how an input is read. They are made from the options that the families declare."""

import inspect
from typing import Annotated, Any

import typer

from tpstream.family import Option, Table
from tpstream.family.options import COMMON_OPTIONS
from tpstream.problems import owners_of_options


def _declarations() -> dict[str, tuple[Option, str]]:
    """By name: an option, and the panel of the help that shows it. Of several families' options, it takes the first."""
    declarations = {option.name: (option, "Input") for option in COMMON_OPTIONS}
    for name, owners in owners_of_options().items():
        option, *others = owners.values()
        if name in declarations or any((other.type is bool) != (option.type is bool) for other in others):
            raise TypeError(f"the option {name} is declared in two ways that one flag cannot serve")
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
        return [value for name, value in self.given.items() if _DECLARATIONS[name][0].type is Table]

    @staticmethod
    def parameters() -> list[inspect.Parameter]:
        """For typer."""
        return [_parameter(option, panel) for option, panel in _DECLARATIONS.values()]


def _parameter(option: Option, panel: str) -> inspect.Parameter:
    """Its value stays text, and None unless it is given. The family converts it, and knows its default."""
    usage, text = option.flag, option.help
    if option.type is bool and option.default is not False:
        usage += f"/--no-{option.flag.removeprefix('--')}"
    if option.type is not bool and option.default is not None:
        text += f" The default is {option.default}."
    flag = typer.Option(
        usage,
        metavar=option.shown_value or None,
        help=text,
        rich_help_panel=panel,
        show_default=False,
        autocompletion=(lambda: list(option.choices)) if option.choices else None,
    )
    kinds: dict[type, Any] = {bool: bool | None, list: list[str] | None}
    annotation = Annotated[kinds.get(option.type, str | None), flag]  # type: ignore[valid-type]
    return inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
