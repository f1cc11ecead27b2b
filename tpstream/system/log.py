"""The library's log. It follows the application's structlog setup, if there is one, and never changes it."""

import sys
from contextlib import suppress
from typing import Any


class _StandardError:
    """A closed or full stream loses the line, and does not end the search."""

    def info(self, line: str) -> None:
        with suppress(OSError, ValueError, AttributeError):
            sys.stderr.write(f"{line}\n")
            sys.stderr.flush()

    warning = info


def logger(json: bool | None = None) -> Any:
    """With `json` given, or with structlog not set up, lines go to standard error."""
    import structlog  # a tenth of a second that a quiet run need not pay

    if json is None and structlog.is_configured():
        return structlog.get_logger("tpstream")
    processors = structlog.processors
    render: Any
    if json:
        render = processors.JSONRenderer(default=str)
    else:
        render = structlog.dev.ConsoleRenderer(colors=False, sort_keys=False)
    chain: list[Any] = [processors.add_log_level, processors.TimeStamper("iso"), render]
    return structlog.wrap_logger(_StandardError(), chain, structlog.make_filtering_bound_logger(0))
