"""HiGHS's readers, fed with text that is already decoded. What they say reaches the user."""

import re
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ....errors import InputError
from ....reading.source import Source
from ....system.log import logger
from ..instance import Program

_MOST_WARNINGS = 12
#: Warnings about what `mps_bounds` puts right.
_SETTLED = re.compile(r"BOUNDS section(:| has duplicate)")


def warn_about(source: Source, names: Sequence[str], remark: str) -> None:
    if names:
        listed = ", ".join(names[:3]) + (", ..." if len(names) > 3 else "")
        logger().warning(f"{source.name}: {len(names)} variable{'s' * (len(names) > 1)} ({listed}) {remark}")


def read_with_highs(source: Source, text: str, suffix: str) -> Program:
    """`text` stands for the source's own; in the LP format, line for line."""
    import highspy

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    said: list[str] = []
    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.cbLogging.subscribe(lambda event: said.append(event.message))
    try:
        with TemporaryDirectory() as folder:
            path = Path(folder, f"model.{suffix}")
            path.write_text(text + "\n", "utf-8", "replace")
            failed = highs.readModel(str(path)) == highspy.HighsStatus.kError
        highs.ensureRowwise()
        model = highs.getLp()
        names, row_names = tuple(model.col_names_), tuple(model.row_names_)
    except OSError as error:
        raise source.error(None, f"cannot write the copy that HiGHS reads: {error.strerror}; set TMPDIR") from None
    except UnicodeError:  # HiGHS cuts fixed fields, and long messages, at any byte
        raise source.error(_first_line(source, r"[^\0-\x7f]"), "HiGHS cannot read it; try names in ASCII") from None
    except (ValueError, IndexError, RuntimeError) as error:
        raise source.error(None, f"HiGHS cannot read it: {error}") from None
    finally:
        highs.clearCallbacks()
    warnings = [message for message in said if message.startswith("WARNING") and not _SETTLED.search(message)]
    # With a name used twice, HiGHS goes on with some other model.
    faults = [message for message in warnings if "have the same name" in message or "with spaces" in message]
    if failed or any("same name" in fault for fault in faults):
        errors = [message for message in said if message.startswith("ERROR")]
        raise _located(source, next(iter(faults + errors), "HiGHS cannot read it"))
    for message in warnings[:_MOST_WARNINGS]:
        logger().warning(str(_located(source, message)))
    if highs.getHessianNumNz():
        raise source.error(_first_line(source, r"^Q|\^"), "its objective is quadratic; expected a linear one")
    return _program(source, model, names, row_names)


def _program(source: Source, model: Any, names: tuple[str, ...], row_names: tuple[str, ...]) -> Program:
    kinds = [kind.name for kind in model.integrality_] or ["kContinuous"] * len(names)
    for name, kind in zip(names, kinds, strict=False):
        if kind.startswith("kSemi"):
            raise source.error(None, f"{name} is semi-continuous, which is not supported; model it with a 0-1 variable")
    matrix = model.a_matrix_
    try:
        return Program(
            maximise=model.sense_.name == "kMaximize",
            offset=model.offset_,
            names=names,
            costs=np.array(model.col_cost_, float),
            lower=np.array(model.col_lower_, float),
            upper=np.array(model.col_upper_, float),
            integer=np.array([kind == "kInteger" for kind in kinds], bool),
            row_names=tuple(
                name.replace("HiGHS_R", "R") for name in row_names or (f"R{row}" for row in range(model.num_row_))
            ),
            row_lower=np.array(model.row_lower_, float),
            row_upper=np.array(model.row_upper_, float),
            starts=np.array(matrix.start_, np.int64),
            columns=np.array(matrix.index_, np.int64),
            coefficients=np.array(matrix.value_, float),
        )
    except ValueError as error:
        raise source.error(None, str(error)) from None


def _located(source: Source, message: str) -> InputError:
    """One line. The LP reader gives a line number; the MPS reader only quotes words, which show the line."""
    head, *rest = re.sub(r"^(ERROR|WARNING):\s*", "", message).split("\n")
    text = " ".join(head.split())[:300] + "".join(f";{part.partition('help:')[2]}" for part in rest if "help:" in part)
    if place := re.search(r"--> .*:(\d+):\d+", message):
        return source.error(min(int(place[1]), source.text.count("\n") + 1), text)
    quoted = set(" ".join(map("".join, re.findall(r'"([^"]*)"|coefficient \((\S*)\)', head))).split())
    holding = [line for line in source.lines if quoted <= set(line.text.split())] if quoted else []
    return source.error(holding[-1] if holding else None, text)


def _first_line(source: Source, pattern: str) -> int | None:
    return next((line.number for line in source.lines if re.search(pattern, line.text)), None)
