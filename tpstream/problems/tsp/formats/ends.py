"""--open, --from and --to."""

from dataclasses import replace
from difflib import get_close_matches

from ....errors import InputError
from ....reading.objects import as_word
from ....reading.source import Source
from ....values.wording import listed
from ..addresses import first_at_address
from ..instance import Tsp


def wants_path(source: Source) -> bool:
    return bool(source.options.get("open")) or "to" in source.options


def with_ends(source: Source, tsp: Tsp) -> Tsp:
    """--to asks for a path, unless it leads back to the start."""
    start, end = (_stop(source, tsp, option) if option in source.options else None for option in ("from_", "to"))
    is_round = start is not None and start == end
    if is_round and source.options.get("open") and len(tsp.numbers) > 1:
        raise InputError("--open drops the way back, but --from and --to name the same city")
    ends = "".join(f" {way} {tsp.called(stop)}" for way, stop in (("from", start), ("to", end)) if stop is not None)
    if wants_path(source) and not is_round:
        source.note(f"a path{ends}, with no way back")
        return replace(tsp, open=True, start=start, end=end)
    if start is not None:
        source.note(f"a round trip from {tsp.called(start)}")
    return replace(tsp, start=start) if start else tsp


def _stop(source: Source, tsp: Tsp, option: str) -> int:
    """A name comes before a number. If it fits several stops at one address, --from takes the first, --to the last."""
    word, flag = as_word(source.options[option]), f"--{option.rstrip('_')}"
    stops = [stop for stop, name in enumerate(tsp.names) if name == word]
    stops = stops or [stop for stop, name in enumerate(tsp.names) if name.casefold() == word.casefold()]
    if len(stops) > 1 and len(set(first_at_address(tsp)[stops])) > 1:
        numbers = listed([str(tsp.numbers[stop]) for stop in stops])
        raise source.error(None, f"{flag} {word!r} fits the cities {numbers}; give the number of one")
    if stops:
        return stops[-1] if option == "to" else stops[0]
    if word.isascii() and word.isdecimal() and int(word[:20]) in tsp.index:
        return tsp.index[int(word[:20])]
    hint = "".join(f"; did you mean {near!r}?" for near in get_close_matches(word, tsp.names, 1)) or "."
    numbers = f"a number from {min(tsp.numbers, default=1)} to {max(tsp.numbers, default=1)}"
    choices = f"{numbers}, or one of {listed(list(dict.fromkeys(tsp.names)))}" if tsp.names else numbers
    raise source.error(None, f"{flag} {word[:40]!r} is no city{hint} Give {choices}")
