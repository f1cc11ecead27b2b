"""What the families' compiled searches share. Importing it imports numba."""

from types import ModuleType
from typing import Any

from ..compiled import CompiledProblem
from ..kernels import bare


@bare
def _first_field(data: Any, state: Any) -> float:
    return float(state[0])


@bare
def _always(data: Any, state: Any) -> bool:
    return True


class CompiledMethod(CompiledProblem):
    """Unless a subclass has its own kernels, a state starts with its bound, and one that has a value is a leaf."""

    bound = staticmethod(_first_field)
    trivial = staticmethod(_always)

    def __init_subclass__(cls, kernels: ModuleType | None = None) -> None:
        """`class Method(CompiledMethod, kernels=module)` takes as its kernels those that the module defines."""
        super().__init_subclass__()
        for name in "branch", "bound", "value", "trivial", "dominance", "valid":
            kernel = getattr(kernels, name, None)
            if kernel is not None:
                setattr(cls, name, staticmethod(kernel))

    def kernel_data(self, workspace: Any) -> Any:
        """A workspace that serves a heuristic too keeps the kernels' part as `tree`."""
        return getattr(workspace, "tree", workspace)
