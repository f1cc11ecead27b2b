"""The text layer, through every family's reader."""

import gzip
import random
from contextlib import suppress
from pathlib import Path

import pytest
from families import METHODS, read_instance

import tpstream
from tpstream.problems import family_named
from tpstream.values.codec import digest

TABLES = {
    "flowshop": "job,Säge,Drill\nMüller,1.5,4\nB,2,5.25\nC,3,6\n",
    "jobshop": "job,machine,duration\nMüller,Säge,1.5\nMüller,Drill,2\nB,Drill,3\nB,Säge,4.25\n",
    "knapsack": "name,value,weight\nMüller,1.5,2\nB,3,4.25\nC,5,6\n",
    "tsp": "name,x,y\nMüller,0,1.5\nB,30,4\nC,5,60.25\nD,7,8\n",
}
FILES = [*TABLES.items(), *((family, text) for family in METHODS for text in family_named(family).samples[:2])]
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "blank rows": lambda text: text.replace("\n", "\n\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}
TYPED = {
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "title": lambda text: f"Plan for week 7,,\n,,\n{text}",
    "comments": lambda text: f"# exported\n{text}# the end\n",
    "quotes": lambda text: "".join('"' + line.replace(",", '", "') + '"\n' for line in text.splitlines()),
}


def meaning(family, content):
    Path("input").write_bytes(content)
    return digest(read_instance(family, "input", capacity=7 if family == "knapsack" else None))


@pytest.mark.parametrize("way", SAVED)
def test_however_a_file_is_saved(way):
    for family, text in FILES:
        assert meaning(family, SAVED[way](text)) == meaning(family, text.encode()), family


@pytest.mark.parametrize("way", TYPED)
@pytest.mark.parametrize("family", TABLES)
def test_however_a_table_is_typed(family, way):
    assert meaning(family, TYPED[way](TABLES[family]).encode()) == meaning(family, TABLES[family].encode())


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        (b"name;value;weight\na;1.234;2\n", "line 2: '1.234' is ambiguous"),
        (b"name,value,weight\na,1,5,2\n", "line 2: expected at most 3 cells"),
        (b"name,value,weight,weight\na,1,2,3\n", "two columns"),
        (b"name,value,weight\na,1,2\nTotal,1,2\n", "line 3: .* looks like a sum"),
        (b"PK\x03\x04sheet", "save the sheet as CSV"),
        (gzip.compress(b"1 2\n3 4")[:-5], "gzip data is damaged"),
        (b" \n", "empty"),
        ("name,value,weight\nSäge für Öl,1,2\n".encode() + b"b\xff,1,2", "line 3: a stray byte"),
    ],
)
def test_nothing_is_misread_in_silence(content, phrase):
    with pytest.raises(tpstream.InputError, match=phrase):
        meaning("knapsack", content)


@pytest.mark.slow_except("ilp")
@pytest.mark.parametrize(("family", "text"), FILES, ids=[family for family, _ in FILES])
def test_any_bytes_give_an_instance_or_a_clean_error(family, text):
    chance = random.Random(0)
    pieces = [*(bytes([byte]) for byte in b'\n\t ,;"#-.0\0\xff'), b"nan", b"inf", b"1e99", b"9" * 30, "²".encode(), b""]
    refused = 0
    for _ in range(250):
        content = bytearray(text.encode())
        for _ in range(chance.randint(1, 4)):
            place = chance.randrange(len(content) + 1)
            content[place : place + chance.choice([0, 1, 1, 9])] = chance.choice([*pieces, chance.randbytes(2)])
        refused += 1
        with suppress(tpstream.InputError):
            meaning(family, bytes(content))
            refused -= 1
    assert refused > 25
