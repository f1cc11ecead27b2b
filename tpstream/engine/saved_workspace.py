"""A problem's `saved_workspace` on its way to a snapshot or a worker and back, and whether it survives that."""

from collections.abc import Iterator
from contextlib import contextmanager
from operator import attrgetter
from typing import Any

import numpy as np

from ..errors import InputError
from ..problem import BaseProblem
from ..values.codec import Decoder, encode_strictly
from .context import RunContext


def saved_attributes(context: RunContext) -> dict[str, Any]:
    return {name: attrgetter(name)(context.workspace) for name in context.problem.saved_workspace}


def restore_workspace(context: RunContext, saved: dict[str, Any]) -> None:
    """Arrays are restored in place, since kernels hold on to them."""
    for name, own in saved_attributes(context).items():
        value = saved[name]
        if not isinstance(own, np.ndarray):
            setattr(context.workspace, name, value)
        elif (value.shape, value.dtype) == (own.shape, own.dtype):
            own[...] = value
        else:
            raise ValueError(f"the workspace's {name} has the wrong shape")
    if not context.problem.valid_workspace(context.workspace):
        raise ValueError("the workspace does not fit the instance")


class WorkspaceCheck:
    """Made from a new workspace, since that is what saved values are put back into. Every fault is an InputError."""

    def __init__(self, problem: BaseProblem, workspace: Any) -> None:
        self._kind = type(problem)
        is_ours = self._kind.__module__.startswith("tpstream.")  # whose workspaces are fit, and may be large
        self._names = () if is_ours else _names(problem)
        #: The shape and type of each array, which is restored in place.
        self._arrays: dict[str, str] = {}
        for name in self._names:
            with self._about(name):
                value = _get(workspace, name)
                if not isinstance(value, np.ndarray):
                    _require_settable(workspace, name, value)
                elif not value.flags.writeable or not value.dtype.isnative:
                    raise InputError("an array is restored in place, so it must be writable and in native byte order")
                else:
                    self._arrays[name] = _form(value)
        self.require_saveable(workspace)

    def require_same_form(self, workspace: Any) -> None:
        """Quick enough for every save. A snapshot that failed this would replace one that can be resumed."""
        for name in self._names:
            with self._about(name):
                value = _get(workspace, name)
                if name in self._arrays and _form(value) != self._arrays[name]:
                    raise InputError(
                        f"it is restored in place, so it must stay {self._arrays[name]}, but it is now {_form(value)}"
                    )

    def require_saveable(self, workspace: Any) -> None:
        """Save each value and read it back."""
        self.require_same_form(workspace)
        for name in self._names:
            with self._about(name):
                list(Decoder(self._kind.__module__).values(encode_strictly(_get(workspace, name))))

    @contextmanager
    def _about(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{name!r} in {self._kind.__name__}.saved_workspace is unfit: {error}") from None


def _names(problem: BaseProblem) -> tuple[str, ...]:
    names: Any = problem.saved_workspace
    # A lone name whose comma was forgotten would be taken letter by letter, and an iterator would be used up.
    is_collection = hasattr(names, "__len__") and not (isinstance(names, str) and len(names) > 1)
    if not (is_collection and all(isinstance(name, str) for name in names)):
        raise InputError(
            f'{type(problem).__name__}.saved_workspace must be a tuple of names, as in ("table",), not {names!r:.80}'
        )
    return tuple(names)


def _get(workspace: Any, name: str) -> Any:
    try:
        return attrgetter(name)(workspace)
    except AttributeError:
        raise InputError(f"the workspace, a {type(workspace).__name__}, has no such attribute") from None


def _require_settable(workspace: Any, name: str, value: Any) -> None:
    what = f"it is a {type(value).__name__}, and only an array"
    if "." in name:
        raise InputError(f"{what} may have a dotted name; make it an attribute of the workspace itself")
    try:
        setattr(workspace, name, value)
    except (AttributeError, TypeError):
        raise InputError(f"{what} can be restored where a {type(workspace).__name__} cannot set it") from None


def _form(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of {value.dtype} with the shape {value.shape}"
    return f"a {type(value).__name__}"
