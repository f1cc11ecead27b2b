"""Whatever the user gave, as a `Source`: a path, an open file, or data in memory."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..errors import InputError
from .account import Account
from .containers import Zip, decompress, read_all, read_file, require_known
from .extent import Extent, counted_extent
from .objects import NoTable, as_cells, as_text, as_word
from .source import Source
from .text import decode
from .workbook import read_sheet

Columns = str | Mapping[str, str | int] | Iterable[str]
Ignore = str | int | Iterable[str | int]
_FENCE = re.compile(r"^[ \t]*+(```|~~~)[`~]*+[\w +-]*+$", re.MULTILINE)


def open_source(data: Any, asked: Source, sheet: str | None = None) -> Source:
    """`asked` holds the user's options, and a name for data that has none. A workbook's `sheet` is read by default."""
    is_path = isinstance(data, str | os.PathLike)
    if is_path or isinstance(data, bytes | bytearray) or hasattr(type(data), "read") or _is_wrapped_file(data):
        source = replace(asked, name=_file_name(data) or asked.name)
        if isinstance(data, bytes | bytearray):
            content = bytes(data)
        elif is_path:
            content = read_file(source.name, data)
        else:
            content, source = _read_open_file(source, data)
        source = _from_bytes(source, content, sheet)
    else:
        source = _from_object(asked, data)
    source.account.source = source.name
    if not source.fault and (not source.text or source.text.isspace()):
        raise source.error(None, "it is empty")
    return source


def attached(source: Source, option: str) -> Source | None:
    """The further table that one of the family's options gives. Its columns are chosen as in `setups.from=Old`."""
    if option not in source.options:
        return None
    prefix, account = f"{option}.", Account()
    source.account.attached[option] = account
    columns = {part.removeprefix(prefix): word for part, word in source.columns.items() if part.startswith(prefix)}
    asked = Source(option, "", columns=columns, ignore=source.ignore, encoding=source.encoding, account=account)
    return open_source(source.options[option], replace(asked, part_prefix=prefix), sheet=option)


def read_text(path: str) -> tuple[str, str]:
    """The name to use in messages, and the text of a file that is no instance."""
    name = _file_name(path)
    return name, decode(name, decompress(name, read_file(name, path)), None, lambda _: None)


def parse_columns(columns: Columns | None) -> dict[str, str]:
    """From a mapping, or from text such as `duration="Run time",job=Order`."""
    if isinstance(columns, Mapping):
        return {str(part).lower(): as_word(word) for part, word in columns.items()}
    parsed = {}
    for text in [columns] if isinstance(columns, str) else columns or ():
        for pair in re.split(r",(?=\s*[\w.]+\s*=)", str(text)):
            part, equals, word = pair.partition("=")
            if not equals:
                raise InputError(f'--columns takes PART=HEADING, as in duration="Run time",job=Order, not {pair!r}')
            parsed[part.strip().lower()] = word.strip().strip("\"'")
    return parsed


def parse_ignore(ignore: Ignore | None) -> tuple[str, ...]:
    return tuple(map(as_word, [ignore] if isinstance(ignore, str | int) else ignore or ()))


def _is_wrapped_file(data: Any) -> bool:
    """A temporary file passes `read` on to the real one. A frame would too, to a column of that name."""
    return hasattr(data, "__enter__") and hasattr(data, "read")


def _file_name(file: Any) -> str:
    if isinstance(file, str) and ("\n" in file or "\0" in file):
        raise InputError("a string is taken for a path; to read the text itself, pass io.StringIO(text)")
    name = os.fspath(file) if isinstance(file, str | os.PathLike) else getattr(file, "name", "")
    return "" if not isinstance(name, str) else "standard input" if file == "-" else name


def _read_open_file(source: Source, file: Any) -> tuple[bytes, Source]:
    try:
        is_text = isinstance(file.read(0), str)
        return read_all(source.name, file), replace(source, encoding="utf-8") if is_text else source
    except InputError:
        raise
    except UnicodeError as error:
        raise source.error(None, f"it is not in the encoding it was opened with ({error}); open it as 'rb'") from None
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"cannot read {source.name}: {error}") from None


def _from_bytes(source: Source, content: bytes, sheet: str | None) -> Source:
    content = decompress(source.name, content)
    if Zip.holds(content) and not (archive := Zip(source.name, content)).is_workbook:
        if not archive.files:
            raise source.error(None, "it is empty")
        several = len(archive.files) > 1
        file = source.choose([(file, file) for file in archive.files], "files") if several else archive.files[0]
        source = replace(source, instance=None) if several else source
        source.note(f"file {file!r}")
        content = decompress(source.name, archive.read(file))
    if Zip.holds(content) and (archive := Zip(source.name, content)).is_workbook:
        if extent := counted_extent():
            extent.add(Extent.of_workbook(archive.unpacked_size))
        source = replace(source, rendered=True)
        return replace(source, text=read_sheet(source, content, sheet), instance=None)
    require_known(source.name, content)
    text = decode(source.name, content, source.encoding, lambda message: source.warn(None, message))
    source = _out_of_fence(replace(source, text=text))
    if re.match(r'\s*(\[\s*[\[{]|\{\s*")', source.text):
        try:
            return _from_object(source, json.loads(source.text))
        except (json.JSONDecodeError, RecursionError) as error:
            raise source.error(None, f"it starts as JSON, but is not: {error}") from None
    return source


def _from_object(source: Source, data: Any) -> Source:
    source = replace(source, data=list(data) if isinstance(data, Iterator) else data, text="", rendered=True)
    try:
        rows, headed = as_cells(source.data)
        return replace(source, text=as_text(rows), headed=headed if source.headed is None else source.headed)
    except NoTable as error:
        return replace(source, fault=str(error))


def _out_of_fence(source: Source) -> Source:
    """The block that markdown fences off, as in a chat's answer. Lines keep their numbers."""
    text = source.text
    if not (fences := list(_FENCE.finditer(text)) if "```" in text or "~~~" in text else []):
        return source
    ends = [*(fence.start() for fence in fences[1::2]), len(text)]
    blocks = [("", (fence.end(), end)) for fence, end in zip(fences[::2], ends, strict=False)]
    blocks = [block for block in blocks if text[slice(*block[1])].strip()]
    if not blocks or (len(fences) % 2 and fences[0][1] == "~~~"):  # a rule under a title, or a stray fence at the end
        return replace(source, text=_FENCE.sub("", text))
    start, end = source.choose(blocks, "fenced blocks") if len(blocks) > 1 else blocks[0][1]
    if re.search(r"\d", _FENCE.sub("", text[:start] + text[end:])) and len(blocks) == 1:
        source.warn(None, "only the fenced block is read, though the text around it holds numbers")
    source.note("from a fenced block")
    inside = "\n" * text.count("\n", 0, start) + text[start:end]
    return replace(source, text=inside, instance=None if len(blocks) > 1 else source.instance)
