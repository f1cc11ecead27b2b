"""The options with which a family's input is read. The flags and the keywords of `load` are made from them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any, TypeVar, get_type_hints

from ..errors import InputError
from ..reading.objects import as_word
from ..reading.source import Source

Default = TypeVar("Default")
_NUMBERS = {int: "a whole number", float: "a number", Fraction: "a number"}
_ON, _OFF = ("true", "yes", "y", "on", "1"), ("false", "no", "n", "off", "0", "")
_PLACEHOLDERS = {int: "N", float: "N", Fraction: "N", str: "TEXT"}


class FurtherTable:
    """The type of an option that gives a further table: a file, or from Python anything that `load` reads."""


@dataclass(frozen=True)
class Option:
    """An option that a family's reader interprets. What the reader makes of it is part of the instance."""

    #: The keyword of `load`. The flag has dashes for its underscores, and drops one at the end.
    name: str
    #: `bool` is a switch, `list` is text that may be given several times, and a number is checked on the way in.
    type: type
    help: str
    default: Any = None
    #: What the help shows for the value.
    placeholder: str = ""
    #: The values that a shell may offer.
    choices: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.type not in (bool, str, list, FurtherTable, *_NUMBERS):
            raise TypeError(f"the option {self.name} must be a bool, str, list, FurtherTable, int, float or Fraction")

    @property
    def flag(self) -> str:
        return "--" + self.name.rstrip("_").replace("_", "-")

    @property
    def shown_value(self) -> str:
        """Empty for a switch."""
        return self.placeholder or ("FILE" if self.type is FurtherTable else _PLACEHOLDERS.get(self.type, ""))

    def is_given(self, value: Any) -> bool:
        """None says nothing, and nor does a switch that is off, as it is by default."""
        if value is None:
            return False
        return self._is_on(value) if self.type is bool and self.default is False else True

    def _is_on(self, value: Any) -> bool:
        """Text may come from a file of settings, and "no" must not count as true."""
        if not isinstance(value, str):
            return bool(value)
        if value.strip().lower() not in (*_ON, *_OFF):
            raise InputError(f"{self.name} ({self.flag}) is a switch, and takes True or False, not {value[:40]!r}")
        return value.strip().lower() in _ON

    def converted(self, value: Any) -> Any:
        """From the command line's text, or from a Python value."""
        if self.type is bool:
            return self._is_on(value)
        if self.type not in _NUMBERS:
            return value
        word = str(value) if isinstance(value, Fraction) else as_word(value)
        try:
            number = Fraction(word)
            if self.type is int and number.denominator != 1:
                raise ValueError
            return self.type(number)
        except (ValueError, ArithmeticError):
            raise InputError(f"{self.flag} takes {_NUMBERS[self.type]}, not {word[:40]!r}") from None

    def value_in(self, source: Source) -> Any:
        """What the user gave, or else the default."""
        return source.options.get(self.name, self.default)


def option_field(default: Default, help: str, placeholder: str = "") -> Default:
    """Declares an option as a field of the instance, as in `room: int = option_field(10, "The size of a bin.")`.

    It needs no reading: once `read` has made the instance with the default, the value is put into the field. So it is
    saved, and belongs to a checkpoint's identity.
    """
    return field(default=default, kw_only=True, metadata={"help": help, "placeholder": placeholder})


def field_options(instance_type: type) -> list[Option]:
    """Those that an instance's class declares with `option_field`."""
    declared = [each for each in fields(instance_type) if "help" in each.metadata]
    types = get_type_hints(instance_type) if declared else {}
    return [
        Option(each.name, _without_none(types[each.name]), default=each.default, **each.metadata) for each in declared
    ]


def _without_none(annotation: Any) -> Any:
    """`int` for `int | None`."""
    parts = [part for part in getattr(annotation, "__args__", ()) if part is not type(None)]
    return parts[0] if len(parts) == 1 else annotation


#: What every family takes. They become the fields of the `Source`.
COMMON_OPTIONS = (
    Option("instance", str, "Which of the file's instances; numbers start at 1.", placeholder="NAME|NUMBER"),
    Option("encoding", str, "The file's encoding, if it is not Unicode or Windows-1252.", placeholder="NAME"),
    Option("layout", str, "The file's layout, where its content leaves a doubt.", placeholder="NAME"),
    Option(
        "columns", list, 'Which column plays which part, as in duration="Run time".', placeholder="PART=HEADING,..."
    ),
    Option("ignore", list, "Leave these columns out, with no warning.", placeholder="HEADING,..."),
    Option("header", bool, "Whether a table's first row is its header."),
)
