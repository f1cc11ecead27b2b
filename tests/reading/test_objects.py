"""Data in memory gives what the same data gives in a file."""

import datetime
import io
from collections import namedtuple
from dataclasses import make_dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from families import read_instance
from support import read

import tpstream
from tpstream import InputError
from tpstream.reading.objects import as_word
from tpstream.snapshot.identity import fingerprint
from tpstream.values.codec import digest

TABLES = {
    "flowshop": {"job": ["#1", 'a "b", c'], "Säge": [1.5, 2.0], "drill": [4, 5]},
    "jobshop": {"job": ["door", "door", "shelf"], "machine": [1, 2, 1], "duration": [1.234, 2.0, 1 / 3]},
    "knapsack": {"name": ["a", "b"], "value": [0.1 + 0.2, 3.0], "weight": [1, 2]},
    "tsp": {"name": ["a", "b", "c"], "lat": [48.856, 52.52, -41.9], "lon": [2.352, 13.405, 12.5]},
    "tsptw": {"name": ["a", "b"], "x": [0, 3], "y": [0, 4], "earliest": [None, 5], "latest": [90, 20]},
}


def rows(columns):
    return list(zip(*columns.values(), strict=True))


FORMS = {
    "columns": lambda columns: columns,
    "arrays": lambda columns: {name: np.array(column) for name, column in columns.items()},
    "records": lambda columns: [dict(zip(columns, row, strict=True)) for row in rows(columns)],
    "generator": lambda columns: (dict(zip(columns, row, strict=True)) for row in rows(columns)),
    "named tuples": lambda columns: [namedtuple("Row", columns)(*row) for row in rows(columns)],
    "dataclasses": lambda columns: [make_dataclass("Row", columns)(*row) for row in rows(columns)],
    "lists": lambda columns: [list(columns), *rows(columns)],
    "pandas": pd.DataFrame,
    "filtered pandas": lambda columns: pd.DataFrame(columns).rename(index=lambda number: 3 * number + 1),
    "indexed pandas": lambda columns: pd.DataFrame(columns).set_index(next(iter(columns))),
    "nullable pandas": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "to_dict": lambda columns: pd.DataFrame(columns).to_dict(),
    "record array": lambda columns: pd.DataFrame(columns).to_records(index=False),
    "polars": pl.DataFrame,
    "text file": lambda columns: io.StringIO(pd.DataFrame(columns).to_csv()),
    "binary file": lambda columns: io.BytesIO(pl.DataFrame(columns).write_csv().encode("utf-16")),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_table_is_the_file(form):
    for family, columns in TABLES.items():
        options = {"capacity": 2.5} if family == "knapsack" else {}
        expected = read(family, pd.DataFrame(columns).to_csv(index=False), **options)
        assert digest(read_instance(family, FORMS[form](columns), **options)) == digest(expected), family


MATRIX = [[0, 1.5, 2], [3, 0, 4.1], [5, 6, 0]]
ROUTES = [[(0, 3), (1, 2)], [(1, 4), (0, 1)]]
PAIRS = "2 2\n0 3 1 2\n1 4 0 1"
WINDOWS = [[0, 50], [5, 10], [0, 20]]
TEXT = "0 1.5 2\n3 0 4.1\n5 6 0\n"
NAMED = ",a,b,c\na,0,1.5,2\nb,3,0,4.1\nc,5,6,0"


@pytest.mark.parametrize(
    ("family", "data", "text"),
    [
        ("tsp", MATRIX, TEXT),
        ("tsp", np.array(MATRIX), TEXT),
        ("tsp", np.array(MATRIX, np.float32), TEXT),
        ("tsp", np.array(MATRIX) + np.diag([np.inf] * 3), TEXT),
        ("tsp", np.array(MATRIX) + np.diag([np.nan] * 3), TEXT),
        ("tsp", pd.DataFrame(MATRIX, dtype="float32"), TEXT),
        ("tsp", pl.from_numpy(np.array(MATRIX, np.float32)), TEXT),
        ("tsp", pd.DataFrame(MATRIX, [*"abc"], [*"abc"]), NAMED),
        ("tsp", pd.DataFrame(MATRIX, [*"abc"], [*"abc"]).to_dict("index"), NAMED),
        ("tsp", np.array([[0, 0], [3, 0], [3, 4]]), "x,y\n0,0\n3,0\n3,4"),
        ("tsp", {"a": (0, 0), "b": (3, 0), "c": (3, 4)}, "name,x,y\na,0,0\nb,3,0\nc,3,4"),
        ("flowshop", np.array([[2, 2], [1, 4], [3, 5]]), "3 2\n2 2\n1 4\n3 5"),
        ("flowshop", [[1, 5, 4], [2, 7, 1], [3, 3, 9]], "3 3\n0 1 1 5 2 4\n0 2 1 7 2 1\n0 3 1 3 2 9"),
        ("jobshop", ROUTES, PAIRS),
        ("jobshop", np.array(ROUTES), PAIRS),
        ("jobshop", [[2, 2], [0, 3, 1, 2], [1, 4, 0, 1]], PAIRS),
        ("jobshop", {"times": [[3, 2], [4, 1]], "machines": np.array([[1, 2], [2, 1]])}, "2 2\n1 3 2 2\n2 4 1 1"),
        ("jobshop", {"door": [("saw", 3), ("paint", 2)]}, "job,machine,time\ndoor,saw,3\ndoor,paint,2"),
        ("jobshop", [("door", "saw", 3), ("door", "paint", 2)], "job,machine,time\ndoor,saw,3\ndoor,paint,2"),
        ("knapsack", {"values": (2, 4), "weights": range(3, 5), "capacity": 7}, "2 7\n2 3\n4 4"),
        ("tsptw", (MATRIX, WINDOWS), f"3\n{TEXT}0 50\n5 10\n0 20"),
        ("tsptw", {"windows": WINDOWS, "times": np.array(MATRIX)}, f"3\n{TEXT}0 50\n5 10\n0 20"),
    ],
)
def test_arrays_and_lists(family, data, text):
    assert digest(read_instance(family, data)) == digest(read(family, text))


def test_what_was_read_is_no_part_of_the_fingerprint():
    Path("sack.csv").write_text("value,weight,colour\n2,3,red\n4,4,blue")
    from_file = tpstream.load("knapsack", path="sack.csv", capacity=7)
    from_array = tpstream.load("knapsack", data=np.array([[2, 3], [4, 4]]), capacity=np.int64(7))
    assert from_file.reading != from_array.reading
    assert fingerprint(from_file) == fingerprint(from_array) == digest([from_file.instance])


@pytest.mark.parametrize(
    ("value", "word"),
    [
        (np.float32(0.1), "0.1"),
        (Decimal("1.50"), "1.50"),
        (pd.NA, ""),
        (pd.NaT, ""),
        (datetime.timedelta(days=1, minutes=90), "25:30:00"),
        (np.timedelta64(90, "s"), "0:01:30"),
        (pd.Timestamp("2027-03-01 08:00"), "2027-03-01 08:00:00"),
        (np.datetime64("2027-03-01T08:00", "ns"), "2027-03-01 08:00:00"),
        (["saw", "drill"], "saw, drill"),
    ],
)
def test_cells(value, word):
    assert as_word(value) == word


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (7, "expected a path, an open file or a table"),
        ([1, 2, 3], "row 1 is 1"),
        (np.zeros(3), r"shape \(3,\)"),
        ([], "empty"),
        ("value,weight\n1,2", "io.StringIO"),
        ({"value": [1, 2], "weight": [1]}, "'value' has 2, 'weight' has 1"),
        ({"value": [1, float("nan")], "weight": [1, 2]}, "row 2: expected a value in the column 'value'"),
        ({"value": [1, -2], "weight": [1, 2]}, "row 2: .*not negative"),
        ({"value": [1], "colour": [1]}, "no column for the weight"),
    ],
)
def test_refusals(data, cause):
    with pytest.raises(InputError, match=cause):
        tpstream.load("knapsack", data, capacity=7)
