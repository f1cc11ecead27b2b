"""What is wrong with a user's kernel, in a few lines: the cause, the line, and the likely cure.

Machine code does not know its lines, so a call that fails is made again in Python.
"""

import dis
import inspect
import linecache
import os
import re
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from itertools import pairwise
from math import isnan
from numbers import Real
from types import FrameType
from typing import Any

import numpy as np

from ..errors import Abandoned, ProblemError
from ..values.code import is_installed, nested
from .dependencies import Dependencies
from .interpreter import as_python

Place = tuple[str, int]
PARAMETERS = {"branch": "data, state, cutoff, children", "dominance": "data, state, key, resources", "select": "state"}
_RETURNS = {
    "branch": "Return how many rows of children it wrote, and 0 at a leaf.",
    "value": "Return a number on every path, and np.nan where there is no solution.",
    "guarantee": "Return a number on every path, and np.nan where there is no guarantee.",
    "bound": "Return a number on every path, and an infinitely bad one where the state holds no solution.",
    "select": "Return one number on every path.",
}
_DEBUGGING = "Set jit = False in the problem's class to run its kernels as Python."
#: By what numba's message holds. The first that matches is given.
_CURES = {
    r"Untyped global name '(\w+)'.*'function'": r"Decorate \1 with @tpstream.kernel.",
    r"Untyped global name '(\w+)'.*'(list|dict|set)'|reflected ": "Use a numpy array, and pass it in workspace().",
    r"name 'self' is not defined": "A kernel has no self: put what it needs in workspace(), and read it from data.",
    r"name '(\w+)' is not defined": r"Define \1 before the search starts, or mend its spelling.",
    r"Untyped global name": "A kernel knows numbers, tuples, numpy arrays and other kernels, and no other objects.",
    r"[gs]etitem.*array\([^)]*\), (.*Tuple.*)?float": "An index must be an integer: use // for /, or int(...).",
    r"etitem.*Tuple\(.*\), u?int": "The parts of data differ in type: index it with a constant, or unpack it.",
    r"Unknown attribute '(\w+)' of type (Uni)?Tuple": r"To read data.\1, return a named tuple from workspace().",
    r"unify return type": "Return one kind of number on every path.",
    r"Cannot unify": "A variable must keep one type: use another name for the second.",
    r"NRT required": "A bare kernel cannot make arrays or assign slices: drop bare=True, or use copy_into.",
    r"yield in a closure": "A kernel cannot use a generator expression: write a loop.",
    r"setitem.*readonly": "A global array is a constant: put scratch space in workspace().",
}
_REPLAY_SECONDS = 5


class KernelIndexError(ProblemError, IndexError):
    pass


class KernelDivisionError(ProblemError, ZeroDivisionError):
    pass


def _lines(cause: str, place: Place, *advice: str) -> str:
    source = linecache.getline(*place).strip()
    file, line = place
    where = f"{file}, line {line}: {source}" if source else f"{file}, line {line}"
    return "\n  ".join([cause, where, *advice])


def _code(kernel: Any) -> Any:
    return getattr(kernel, "py_func", kernel).__code__


def _first_line(kernel: Any) -> Place:
    """The place of the kernel's `def`, past any decorators."""
    file, line = _code(kernel).co_filename, _code(kernel).co_firstlineno
    while linecache.getline(file, line).lstrip().startswith("@"):
        line += 1
    return file, line


def require_parameters(name: str, kernel: Any) -> None:
    wanted = PARAMETERS.get(name, "data, state")
    function = getattr(kernel, "py_func", kernel)
    if not inspect.isfunction(function):
        raise ProblemError(f"the kernel {name} must be a function of ({wanted}), not {kernel!r:.80}")
    try:
        inspect.signature(function).bind(*wanted.split())
    except TypeError:
        cure = f"Write def {name}({wanted}), under @staticmethod. Its data is what workspace() returns."
        raise ProblemError(_lines(f"the kernel {name} must take ({wanted})", _first_line(kernel), cure)) from None


def compile_error(name: str, kernel: Any, error: Exception) -> ProblemError:
    """numba's long message as a short one: the cause, the user's line, and a cure."""
    text = re.sub(r"\x1b\[\d+m", "", str(error))
    cause = _cause_in(text)
    summary = f"numba cannot compile the kernel {name}: {cause:.300}"
    return ProblemError(_lines(summary, _place_in(text, kernel), _cure_for(cause), _DEBUGGING))


def _place_in(text: str, kernel: Any) -> Place:
    """The first of the user's lines in numba's message, which runs from the innermost cause outwards."""
    found = re.findall(r'File "(.+)", line (\d+)|Raised from (.+) \((\d+)', text)
    places = [(file or other_file, int(line or other_line)) for file, line, other_file, other_line in found]
    if undefined := re.search(r"name '(\w+)' is not defined", text):  # numba gives no line for this
        places = [*_uses(undefined[1], kernel), *places]
    for file, line in places:
        if line and not is_installed(os.path.abspath(file)):
            return file, line
    return _first_line(kernel)


def _cause_in(text: str) -> str:
    if ours := re.search(r"TypingError: (.*)\n\s*raised from .*tpstream.kernels", text):
        return ours[1]
    lines = [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("Failed in ")]
    cause = lines[0] if lines else ""
    if len(lines) > 1 and lines[1].startswith(">>>"):  # the call that has no implementation
        cause = f"{cause} {lines[1]}".replace(">>> ", "")
    return re.sub(r"of function Function\(.*?\) found for signature:", "of", cause)


def _cure_for(cause: str) -> str:
    for pattern, cure in _CURES.items():
        if match := re.search(pattern, cause):
            return match.expand(cure)
    return "A kernel can use only the part of Python and numpy that numba supports."


def _uses(name: str, kernel: Any) -> Iterator[Place]:
    for code in (part for reached in Dependencies(kernel).kernels for part in nested(_code(reached))):
        for step in dis.get_instructions(code):
            if step.opname == "LOAD_GLOBAL" and step.argval == name and step.positions:
                yield code.co_filename, step.positions.lineno or 0


def return_type_error(name: str, kernel: Any, kind: object) -> ProblemError:
    """The error for a kernel that may return no number. It points to the first return of None, or else to the last."""
    code = _code(kernel)
    returns, returns_of_none = [], []
    for before, instruction in pairwise(dis.get_instructions(code)):
        if instruction.opname.startswith("RETURN_") and instruction.positions:
            line = instruction.positions.lineno or code.co_firstlineno
            returns.append(line)
            returned = instruction if instruction.opname == "RETURN_CONST" else before
            if returned.argrepr == "None":
                returns_of_none.append(line)
    if returns_of_none:
        place = code.co_filename, returns_of_none[0]
    elif returns:
        place = code.co_filename, max(returns)
    else:
        place = _first_line(kernel)
    shown = "None" if re.search("none|Optional", str(kind)) else str(kind)
    return ProblemError(
        _lines(f"the kernel {name} must always return a number, not {shown}", place, _what_to_return(name))
    )


def _what_to_return(name: str) -> str:
    return _RETURNS.get(name, "Return True or False on every path.")


def call(name: str, kernel: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Call a kernel from Python, and check what it returns."""
    try:
        result = kernel(*arguments)
    except (IndexError, ZeroDivisionError) as error:
        raise _located(name, kernel, arguments, error) from None
    except Exception as error:
        again, _ = _replay(kernel, arguments)
        raise (again if type(again) is type(error) else error) from None
    if not isinstance(result, Real | np.bool_):
        cause = f"the kernel {name} must always return a number, not {result!r:.80}"
        cure = _what_to_return(name)
    elif name == "branch" and not 0 <= float(result) <= len(arguments[-1]):
        cause = f"branch returned {result}, but max_children is {len(arguments[-1])}"
        cure = f"{_what_to_return(name)} If it needs more rows, raise max_children."
    elif name == "bound" and isnan(result):
        cause = "a bound is nan"
        cure = f"Look for inf - inf or 0 * inf. {_what_to_return(name)}"
    else:
        return result
    _, place = _replay(kernel, arguments)
    raise ProblemError(_lines(cause, place, cure, _state(name, arguments)))


def _located(name: str, kernel: Any, arguments: tuple[Any, ...], error: Exception) -> ProblemError:
    """An index or division error with its line, which the call shows when it is made again in Python."""
    place = _first_line(kernel)
    division: Any = "raise" if isinstance(error, ZeroDivisionError) else "ignore"  # numpy only warns of it
    again = _replay(kernel, arguments, division)[0] if hasattr(kernel, "py_func") else error
    if isinstance(again, IndexError | ArithmeticError):
        frames = [frame for frame in traceback.extract_tb(again.__traceback__) if not is_installed(frame.filename)]
        if frames:
            place = frames[-1].filename, frames[-1].lineno or 0
        if isinstance(again, IndexError):  # numpy's message names the index and the size
            error = again
    advice = _state(name, arguments), _DEBUGGING
    if isinstance(error, ZeroDivisionError):
        cause = f"ZeroDivisionError in the kernel {name}: {error}"
        return KernelDivisionError(_lines(cause, place, "Test the divisor first.", *advice))
    cure = _index_cure(name, arguments, linecache.getline(*place), str(error))
    return KernelIndexError(_lines(f"IndexError in the kernel {name}: {error}", place, cure, *advice))


def _index_cure(name: str, arguments: tuple[Any, ...], source: str, message: str) -> str:
    last = len(arguments[-1])
    if name == "branch" and "child" in source and re.search(rf"index {last} .* size {last}$", message):
        return f"If it needs more than {last} children, raise max_children."
    if name == "dominance":
        return f"dominance_shape gives key and resources the lengths {len(arguments[-2])} and {last}."
    if name == "branch":
        return "Leaves are branched too, unless the problem has trivial: return 0 for them first."
    return "Mind the root and the leaves, and that a state has the length of the root."


def _state(name: str, arguments: tuple[Any, ...]) -> str:
    state = arguments[0 if name == "select" else 1].tolist()
    shown = ", ".join(map(str, state[:20]))
    more = ", ..." if len(state) > 20 else ""
    return f"The state was [{shown}{more}]."


def _replay(kernel: Any, arguments: tuple[Any, ...], division: Any = "ignore") -> tuple[Exception | None, Place]:
    """What the call raises in Python, if anything, and the last line that it reaches in the kernel itself."""
    place = _first_line(kernel)
    deadline = time.monotonic() + _REPLAY_SECONDS

    def trace(frame: FrameType, *_: Any) -> Any:
        nonlocal place
        if time.monotonic() > deadline:
            raise Abandoned
        if frame.f_code is _code(kernel):
            place = frame.f_code.co_filename, frame.f_lineno
        return None if is_installed(frame.f_code.co_filename) else trace

    function = as_python(kernel)
    debugger = sys.gettrace()
    try:
        with np.errstate(all="ignore", divide=division, invalid=division):
            sys.settrace(trace)
            function(*arguments)
    except Abandoned:
        return None, _first_line(kernel)
    except Exception as error:
        return error, place
    finally:
        sys.settrace(debugger)
    return None, place
