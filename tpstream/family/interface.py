"""`Family`: all that the engine, snapshots and the command line ask of a built-in family."""

import json
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import MISSING, Field, dataclass, field, fields, replace
from importlib import import_module
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from ..errors import InputError, unknown
from ..events import Row
from ..problem import BaseProblem, Selection, Value
from ..reading.source import Source
from .answers import Answer
from .footprint import SMALL, Footprint
from .options import Option, field_options
from .views import Gantt, Outline, Sheet, Tour

Instance = TypeVar("Instance")


@dataclass(frozen=True, eq=False)
class Family(BaseProblem, Generic[Instance]):
    """An instance of a family, with the means to read, verify and show it.

    Each family has one subclass, in its package's `__init__.py`, which imports no numba and shares no code with a
    search. Each of its methods derives first from that class, and then from `Problem` or `CompiledProblem`.
    """

    instance: Instance
    #: Whether the method was chosen for the user. It is a field so that `replace` keeps it.
    by_default: bool = field(default=False, compare=False, repr=False, kw_only=True)
    #: The account of how the instance was read, for the event `started`.
    reading: dict[str, Any] | None = field(default=None, compare=False, repr=False, kw_only=True)

    # What a family declares.

    #: Its name, which is that of its folder.
    family: ClassVar[str]
    #: A frozen dataclass whose fields go into snapshots. It checks them, raising ValueError. If it has a field
    #: `scale`, the search and `evaluate` give the objective times that, and results show it divided again.
    instance_type: ClassVar[type]
    #: The default comes first. Each is `problem(instance)` in NAME.py or NAME/search.py.
    methods: ClassVar[tuple[str, ...]]
    #: Those that `read` interprets. An `option_field` of the instance is not listed here.
    options: ClassVar[tuple[Option, ...]] = ()
    footprint: ClassVar[Footprint[Any]] = SMALL
    #: Tiny files that between them make `tpstream compile` compile all kernels.
    samples: ClassVar[tuple[str, ...]] = ()
    #: A regular expression for a line that gives away a file of this family which is read as another.
    mark: ClassVar[str | None] = None

    # What a method declares.

    #: Its name among the `methods`.
    method: ClassVar[str]
    #: The method that `resume` must ask for, if its `for_all_optima` gives this problem and that of `method` does not.
    stands_in_for: ClassVar[str | None] = None
    default_select: ClassVar[Selection] = "depth"

    # What a family defines. Only the first four are required.

    @staticmethod
    @abstractmethod
    def read(source: Source) -> Any:
        """The instance that the source holds. A fault is raised as `source.error(line, message)`."""

    @abstractmethod
    def outline(self) -> Outline:
        """The instance at a glance, for `tpstream read`."""

    @abstractmethod
    def evaluate(self, x: Any) -> Value:
        """The verifier: the scaled value of any JSON that claims to be a solution. If it is none, raise ValueError."""

    @abstractmethod
    def sheet(self, answer: Answer) -> Sheet:
        """A solution as a table, for the summary, `--output` and `Result.rows`."""

    @property
    def objective_name(self) -> str:
        return "value"

    def solution_file(self, answer: Answer) -> str:
        """A solution in the family's usual format."""
        return json.dumps(answer) + "\n"

    def picture(self, answer: Answer) -> Gantt | Tour | None:
        return None

    def normalise(self, answer: Answer) -> Answer:
        """A valid solution from outside in the one form that the search gives, with its names."""
        return answer

    def restored(self, answer: Answer) -> Answer:
        """What to keep of a solution that a snapshot gave, if that can take less memory."""
        return answer

    def suitable_methods(self) -> Sequence[str]:
        """Those that can solve this instance, the default first."""
        return self.methods

    def left_out(self) -> dict[str, int]:
        """Solutions that the search does not cover: the reason, and a bound on them. See `leave_undecided`."""
        return {}

    # What follows from the above.

    @classmethod
    def declaration(cls) -> type["Family[Any]"]:
        """The family's own class, from which its methods derive."""
        return next(base for base in reversed(cls.__mro__) if issubclass(base, Family) and "family" in vars(base))

    @classmethod
    def all_options(cls) -> list[Option]:
        return [*cls.options, *field_options(cls.instance_type)]

    @classmethod
    def instance_from(cls, source: Source) -> Any:
        """What `read` gives, with the options that are fields of the instance."""
        instance = cls.read(source)
        if not source.account.layout:
            _require_nothing_passed_over(source)
        names = [option.name for option in field_options(cls.instance_type)]
        given = {name: source.options[name] for name in names if name in source.options}
        try:
            return replace(instance, **given) if given else instance
        except ValueError as error:
            raise InputError(str(error)) from None

    def problem(self, method: str | None = None) -> "Family[Instance]":
        """The search of this instance by a method, or by the default one."""
        if method is not None and method not in self.methods:
            raise unknown(f"{self.family} method", method, self.methods)
        module = import_module(f".{method or self.suitable_methods()[0]}", self.declaration().__module__)
        if hasattr(module, "__path__"):
            module = import_module(".search", module.__name__)
        problem: Family[Instance] = module.problem(self.instance)
        object.__setattr__(problem, "by_default", method is None)
        object.__setattr__(problem, "reading", self.reading)
        return problem

    @property
    def value_scale(self) -> int:
        return int(getattr(self.instance, "scale", 1))

    def instance_fields(self) -> list[list[Any]]:
        """Pairs of name and value, for a snapshot."""
        return [[each.name, getattr(self.instance, each.name)] for each in fields(self.instance_type)]

    def fingerprint(self) -> Any:
        """The instance's fields. One that is keyword-only counts only where it differs from its default.

        So a family can gain such fields, and options, and the checkpoints that do not use them remain its own.
        """
        required = [getattr(self.instance, each.name) for each in fields(self.instance_type) if not each.kw_only]
        return [required, *([name, getattr(self.instance, name)] for name in self.optional_fields_in_use())]

    def optional_fields_in_use(self) -> list[str]:
        """The names of the instance's keyword-only fields that differ from their defaults, in alphabetical order."""
        optional = [each for each in fields(self.instance_type) if each.kw_only]
        return sorted(each.name for each in optional if not _is_default(each, getattr(self.instance, each.name)))

    def rows(self, answer: Answer) -> list[Row]:
        header, rows = self.sheet(answer)
        return [dict(zip(header, row, strict=True)) for row in rows]

    def row_maker(self) -> Callable[[Answer], list[Row]]:
        """It holds the instance and not the search, so that a result can be pickled and read without numba."""
        return self.declaration()(self.instance).rows


def _require_nothing_passed_over(source: Source) -> None:
    """What `reading.layouts.choose` would refuse, for a reader that has one layout and so does not call it."""
    if source.fault:  # the data is no table, so the reader has seen an empty text
        raise source.error(None, source.fault)
    if source.layout is not None:
        raise source.error(None, "it has one layout only, so leave out --layout")
    for part in source.columns:
        option, _, inner_part = part.rpartition(".")
        account = source.account.attached.get(option) if option else source.account
        if account is None or inner_part not in account.columns:
            raise source.error(None, f"--columns names the part {part!r}, which is not read")


def _is_default(declared: Field[Any], value: Any) -> bool:
    default: Any = declared.default if declared.default_factory is MISSING else declared.default_factory()
    if isinstance(value, np.ndarray):
        return np.array_equal(value, default)
    return bool(value == default)
