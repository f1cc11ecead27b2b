"""A large file is held packed while it is read, which must change nothing that is read."""

import pytest
from reading_samples import BY_FAMILY, account_of

from tpstream import InputError
from tpstream.reading import lines, row, splitting
from tpstream.values.codec import digest


def outcome(family, text, options):
    try:
        instance, account = account_of(family, text, **options)
    except InputError as error:
        return str(error)
    return digest(instance), account.as_data()


@pytest.mark.slow_except("knapsack-2")
@pytest.mark.parametrize("wide", [2, 100])
@pytest.mark.parametrize("family", BY_FAMILY)
def test_packed_rows_and_lines_give_the_same_instances_and_errors(family, wide, monkeypatch):
    cases = [(part, options) for text, _, options in BY_FAMILY[family] for part in (text, text[:-4], text + "\n1 x")]
    expected = [outcome(family, *case) for case in cases]
    monkeypatch.setattr(splitting, "_UNPACKED_CELLS", 0)
    monkeypatch.setattr(lines, "_LONG_TEXT", 0)
    monkeypatch.setattr(row, "_WIDE", wide)
    assert [outcome(family, *case) for case in cases] == expected


@pytest.mark.parametrize("width", [1, 3, 40])
def test_a_packed_row_has_its_cells(width):
    cells = [["Zürich", "", "12.5"][column % 3] for column in range(width)]
    packed = row.packed_row(7, cells)
    assert (packed.line, packed.cells, packed.width) == (7, cells, width)
    assert [packed.cell(column) for column in range(width + 2)] == [*cells, "", ""]
    assert packed.with_cells(cells[1:]).cells == cells[1:]
