"""Which libraries a problem's rules may call without being suspected of keeping state out of sight."""

from importlib.machinery import EXTENSION_SUFFIXES
from types import ModuleType

#: Their functions remember nothing from one call to the next that could tell a state has been visited.
#: Their objects may, so the content of those is watched.
FORGETFUL = frozenset(
    """
    abc array ast bisect builtins cmath collections contextlib copy copyreg dataclasses datetime decimal enum fractions
    functools graphlib hashlib heapq itertools json math numbers operator pickle pprint random re statistics string
    struct sys textwrap threading time types typing warnings zlib zoneinfo
    attr attrs llvmlite more_itertools networkx numba numpy pandas scipy sortedcontainers tpstream typing_extensions
    """.split()  # noqa: SIM905
)
#: Those of them whose functions never write to their arguments.
READ_ONLY = frozenset(
    ["abc", "builtins", "dataclasses", "enum", "fractions", "functools", "itertools", "math", "tpstream", "typing"]
)
#: They only show things, so neither their functions nor their objects are watched.
FOR_OUTPUT = frozenset(["logging", "loguru", "rich", "structlog", "tqdm"])


def package_of(module: str | None) -> str:
    """The top-level package. A module in C, such as `_heapq`, counts as the one that it serves."""
    return (module or "builtins").partition(".")[0].removeprefix("_")


def is_machine_code(name: str, module: ModuleType | None) -> bool:
    """Whether it is an extension module, or the one without a file where Cython keeps the type of its functions."""
    file = str(getattr(module, "__file__", ""))
    return name.startswith("_cython") or file.endswith(tuple(EXTENSION_SUFFIXES))
