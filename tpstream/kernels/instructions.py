"""Functions that are written as LLVM instructions, each beside the Python that it stands for."""

from collections.abc import Callable
from typing import Any

from numba.core import cgutils, types
from numba.core.errors import TypingError
from numba.core.extending import _Intrinsic


class _MachineCode(_Intrinsic):  # type: ignore[misc]
    def __init__(self, definition: Callable[..., Any], plain: Callable[..., Any] | None) -> None:
        super().__init__(definition.__name__, definition)
        self._plain = plain or super().__call__
        self._register()

    def __call__(self, *arguments: Any) -> Any:
        return self._plain(*arguments)

    def __reduce__(self) -> str:
        return str(self.__name__)


def machine_code(plain: Callable[..., Any] | None = None) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Declare a numba intrinsic. A call from Python goes to `plain`."""
    return lambda definition: _MachineCode(definition, plain)


def _assign_slice(target: Any, source: Any) -> None:
    if len(source) > len(target):
        raise IndexError(f"copy_into cannot put {len(source)} elements into {len(target)}")
    target[: len(source)] = source


@machine_code(_assign_slice)
def copy_into(_: Any, target: Any, source: Any) -> Any:
    """target[:len(source)] = source, as one memmove. Both are contiguous and of one type."""
    arrays = isinstance(target, types.Array) and isinstance(source, types.Array)
    if not (arrays and target.dtype == source.dtype and target.layout == source.layout == "C" and target.mutable):
        raise TypingError(f"copy_into needs two contiguous arrays of one type, not {target} and {source}")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        into, out_of = (
            context.make_array(t)(context, builder, a) for t, a in zip(signature.args, arguments, strict=True)
        )
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, out_of.nitems, builder.add(into.nitems, into.nitems.type(1)))
        cgutils.raw_memmove(builder, into.data, out_of.data, out_of.nitems, out_of.itemsize)
        return context.get_dummy_value()

    return types.void(target, source), generate


@machine_code(lambda number: (int(number) & -int(number)).bit_length() - 1)
def trailing_zeros(_: Any, number: Any) -> Any:
    """The place of the lowest bit that is set. The number must not be 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, builder.cttz(arguments[0], cgutils.true_bit), number, types.int64)

    return (types.int64(number), generate) if isinstance(number, types.Integer) else None
