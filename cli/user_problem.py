"""FILE.py:NAME, and the words that are its arguments."""

import ast
import importlib.util
import inspect
import sys
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from tpstream.errors import InputError, unknown
from tpstream.problem import BaseProblem

_TYPES = {"int": int, "float": float, "str": str, "Path": Path, "Fraction": Fraction}


def load_problem(what: str, words: list[str]) -> BaseProblem:
    file, _, name = what.rpartition(":")
    if not file or not name:
        raise InputError(f"name the problem in the file, as in {what.rstrip(':')}:NAME")
    namespace = vars(_import(Path(file)))
    if name not in namespace:
        raise InputError(f"{file}: {unknown('name', name, (n for n in namespace if not n.startswith('_')))}")
    found = namespace[name]
    if not isinstance(found, BaseProblem) and callable(found):
        if inspect.isabstract(found):
            raise InputError(f"{what} must define {' and '.join(sorted(found.__abstractmethods__))}")
        found = found(*_arguments(what, found, words))
    elif words:
        raise InputError(f"{what} is not a class or function, so it takes no arguments")
    if not isinstance(found, BaseProblem):
        raise InputError(f"{what} gives a {type(found).__name__}, not a tpstream.Problem")
    return found


def _import(path: Path) -> Any:
    if not path.is_file():
        raise InputError(f"cannot read {path}: there is no such file")
    # Under its own name where that is free, so that snapshots and the kernel cache agree with a plain import.
    name = path.stem if path.stem.isidentifier() and not _is_taken(path) else "_tpstream_problem"
    spec = importlib.util.spec_from_file_location(name, path.resolve())
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(path.resolve().parent))
    try:
        exec(compile(path.read_bytes(), path.resolve(), "exec"), vars(module))  # not from a .pyc, which may be stale
    except SyntaxError as error:
        raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}") from None
    return module


def _is_taken(path: Path) -> bool:
    if path.stem in sys.modules:
        return True
    spec = importlib.util.find_spec(path.stem)
    return spec is not None and Path(spec.origin or "").resolve() != path.resolve()


def _arguments(what: str, function: Any, words: list[str]) -> list[Any]:
    """Each word takes its parameter's type. Without one, it is a number or tuple if it reads as one, else text."""
    signature = inspect.signature(function)
    try:
        signature.bind(*words)
    except TypeError as error:
        raise InputError(f"{what} takes ({', '.join(signature.parameters)}): {error}") from None
    parameters = [p for p in signature.parameters.values() if p.kind not in (p.KEYWORD_ONLY, p.VAR_KEYWORD)]
    return [_argument(what, parameters[min(place, len(parameters) - 1)], word) for place, word in enumerate(words)]


def _argument(what: str, parameter: inspect.Parameter, word: str) -> Any:
    kind = getattr(parameter.annotation, "__name__", str(parameter.annotation))
    if kind in _TYPES:
        try:
            return _TYPES[kind](word)
        except ValueError:
            raise InputError(f"{what}: {parameter.name} must be of type {kind}, not {word!r}") from None
    with suppress(ValueError, SyntaxError):
        return word if isinstance(parameter.default, str) else ast.literal_eval(word)
    return word
