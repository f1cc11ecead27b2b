"""What a user writes: the data and the rules of a tree search."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import inf
from typing import Any, ClassVar, Generic, Literal, NamedTuple, NoReturn, Protocol, TypeVar

Value = int | float | Fraction
Sense = Literal["min", "max"]
Selection = Literal["depth", "breadth", "best", "cyclic", "auto"]
State = TypeVar("State")


class Solution(NamedTuple):
    """A feasible solution `x` and its objective value. An infinitely good value proves the problem unbounded."""

    value: Value
    x: Any


class Context(Protocol):
    """What the run tells `expand` and `improve`. Values are in the problem's own sense and scale."""

    @property
    def workspace(self) -> Any:
        """What the problem's `workspace()` returned."""

    @property
    def best(self) -> Solution | None:
        """The incumbent."""

    @property
    def cutoff(self) -> Value:
        """No worse value is wanted; infinite while there is no such limit. `wants` settles a tie."""

    @property
    def seed(self) -> int:
        """63 random bits, fixed by the run's seed and the count of `improve` calls so far."""

    @property
    def memory(self) -> int | None:
        """The memory budget in bytes, if one was given."""

    def wants(self, bound: Value) -> bool:
        """Whether a node with this bound would survive elimination."""

    def stopping(self) -> bool:
        """Whether the run is waiting to stop. A long call should then `abandon`."""

    def abandon(self) -> NoReturn:
        """Drop this call, which must have left the saved workspace as it was. It is made again on resume."""

    def note(self, text: str) -> None:
        """Add a sentence to the result's `notes`, once however often it is given."""

    def leave_undecided(self, bound: Value, reason: str) -> None:
        """Give up on a subproblem. Nothing is proved, and the result notes why, unless its `bound` is eliminated."""


class BaseProblem(ABC):  # noqa: B024
    """What plain and compiled problems have in common. All of it is optional."""

    sense: Sense = "min"
    default_select: ClassVar[Selection] = "auto"
    #: Raise this when the meaning of a state changes, so that older snapshots are refused.
    state_layout: ClassVar[int] = 1
    #: Attributes of the workspace that influence later steps, and so belong in the snapshot. The name of
    #: an array, which is restored in place, may be dotted.
    saved_workspace: ClassVar[tuple[str, ...]] = ()
    #: True if states with equal dominance keys always have equal depth. Breadth-first search then keeps one layer.
    layered_dominance: ClassVar[bool] = False
    #: False if a node may give a solution that is better than its bound. Otherwise that raises ProblemError.
    strict_bounds: ClassVar[bool] = True

    @property
    def value_scale(self) -> int:
        """Values are divided by this before a user sees them, so that decimal data can be searched as integers."""
        return 1

    def workspace(self) -> Any:
        """Make the mutable scratch space of one worker."""
        return ()

    def valid_workspace(self, workspace: Any) -> bool:
        """Whether the saved attributes, just read from a snapshot, are safe to use."""
        return True

    def improve(self, context: Context) -> Solution | None:
        """Run one short portion of a heuristic, bounded by counted work and never by the clock."""
        return None

    def improve_interval(self, portions: int, fruitless: int) -> int:
        """The steps before the next `improve`, given its calls so far and those since it last found a better value."""
        return 64 << min(fruitless, 10)

    def solution_before_compiling(self) -> Solution | None:
        """A first solution, made quickly and without kernels. A new search starts from it, compiled already or not."""
        return None

    def kernels_to_compile(self, workspace: Any) -> Iterable[tuple[Any, ...]]:
        """The kernels that Python calls, each followed by sample arguments, to be compiled before the first step."""
        return ()

    def evaluate(self, x: Any) -> Value | None:
        """Compute the value of `x` afresh, or raise ValueError if it is infeasible. Every incumbent must pass."""
        return None

    def for_all_optima(self) -> "BaseProblem":
        """The problem to search when every optimum is wanted. Raise InputError if none can give them all."""
        return self

    def fingerprint(self) -> Any:
        """The values that identify the instance: by default, the fields of the dataclass."""
        return self


class Problem(BaseProblem, Generic[State]):
    """A search over immutable Python states. The comments give the symbols of docs/methods/paper.md."""

    @abstractmethod
    def root(self) -> State:
        """P0: the whole problem."""

    def branch(self, state: State) -> Iterable[State]:
        """BR: subproblems that together hold every solution of `state`. Depth-first search takes the last first."""
        raise NotImplementedError(f"{type(self).__name__} must define branch(state)")

    def expand(self, state: State, context: Context) -> Iterable[State]:
        """Stands in for `branch` where that needs the cutoff or a workspace."""
        return self.branch(state)

    @abstractmethod
    def solution(self, state: State) -> Solution | None:
        """u: a feasible solution within `state`, if one is at hand."""

    def bound(self, state: State) -> Value:
        """g: no solution within `state` is better than this. Infinitely bad if it holds none."""
        return -inf if self.sense == "min" else inf

    def trivial(self, state: State) -> bool:
        """Z: whether `solution(state)` is the best within `state`. A trivial state is never branched."""
        return False

    def optima(self, state: State) -> Iterable[Solution]:
        """With `all_optima`: the best solutions within a trivial state, besides `solution(state)`."""
        return ()

    def guarantee(self, state: State) -> Value | None:
        """u_g: a value that some solution within `state` is known to reach, though it is not at hand."""
        return None

    def dominance(self, state: State) -> tuple[Any, Sequence[Value]] | None:
        """A hashable key, and resources of which less is better. The first is the cost so far (negate a profit).

        A state is dropped when another with the same key needs no more of any resource.
        """
        return None


def defines(problem: BaseProblem, method: str) -> bool:
    """Whether the problem has its own version of an optional method."""
    own = getattr(problem, method, None)
    return own is not None and getattr(own, "__func__", own) is not getattr(Problem, method, None)
