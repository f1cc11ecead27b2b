"""Seeded mutations give an instance or a clean error. TPSTREAM_FUZZ=50 tries fifty times as many."""

import io
import os
import random
import re
from contextlib import suppress

import pytest
from reading_samples import BY_FAMILY, CELLS, PACKERS, workbook

from tpstream import InputError
from tpstream.problems import open_input, read_source

ROUNDS = int(os.environ.get("TPSTREAM_FUZZ", 1))
JUNK = [*',;\t\n |"#:-.0123xX', "", "", "", "-1", "1e99", "1e-99", "9" * 50, "nan", "inf", "²", "٣", "\n\n", "```\n"]
JUNK += ["Total", "1:30", "job", "machine", "latest", "$", "5 kg", "EOF", "0\n", "1,5", "2027-03-01 08:00", "[", "---"]
OPTIONS = [*[{}] * 12, {"header": True}, {"header": False}, {"ignore": 1}, {"ignore": "2"}, {"instance": 1}]
LAYOUTS = {
    "flowshop": "job-rows machine-rows benchmark operations",
    "jobshop": "benchmark operations",
    "knapsack": "items pisinger benchmark",
    "tsp": "matrix triangle points lat-lon roads tsplib",
    "tsptw": "matrix solomon points lat-lon",
}


def is_read(family, data, **options):
    with suppress(InputError):
        read_source(family, open_input(family, data, **options), lambda warning: None)
        return True
    return False


def mutated(chance, text):
    pieces = re.split(r"(\W)", text) if chance.random() < 0.8 else text.splitlines(keepends=True)
    for _ in range(chance.randint(1, 3)):
        place = chance.randrange(len(pieces) + 1)
        pieces[place : place + chance.choice([0, 1, 1, 2, 8, 99])] = [
            chance.choice(chance.choice([JUNK, pieces or JUNK]))
        ]
    return "".join(pieces)


@pytest.mark.slow
@pytest.mark.parametrize("family", LAYOUTS)
def test_texts(family):
    chance, read = random.Random(family), 0
    others = [case for cases in BY_FAMILY.values() for case in cases]
    for _ in range(500 * ROUNDS):
        text, _, options = chance.choice(BY_FAMILY[family] if chance.random() < 0.85 else others)
        more = chance.choice([*OPTIONS, *({"layout": name} for name in LAYOUTS[family].split())])
        read += is_read(family, io.StringIO(mutated(chance, text)), **options | more)
    assert 25 < read / ROUNDS < 475


@pytest.mark.slow_except("jobshop")
@pytest.mark.parametrize("family", LAYOUTS)
def test_objects(family):
    chance = random.Random(family)
    leaves = [0, 1, 2, 3, 2.5, -1, None, float("nan"), float("inf"), 10**400, "", "a", "1", True, b"\xff", 1j, object]
    keys = ["job", "machine", "time", "times", "value", "weight", "x", "y", "latest", "windows", "", 0, 1]

    def nested(depth, length):
        if not depth or chance.random() < 0.03:
            return chance.choice(leaves[: chance.choice([4, 4, 99])])
        inner = chance.choice([2, 2, 3, length])
        values = [nested(depth - 1, inner + (chance.random() < 0.05)) for _ in range(length)]
        return dict(zip(chance.sample(keys, length), values, strict=True)) if chance.random() < 0.25 else values

    options = {"capacity": 3} if family == "knapsack" else {}
    data = (nested(chance.choice([2, 2, 3]), chance.randrange(5)) for _ in range(200 * ROUNDS))
    assert sum(is_read(family, each, **options) for each in data) < 200 * ROUNDS


@pytest.mark.slow
def test_containers():
    chance = random.Random(0)
    packed = [workbook(plan=CELLS), *(pack(b"job,cut\ncoat,1\n") for pack in PACKERS.values())]
    for _ in range(200 * ROUNDS):
        content = bytearray(chance.choice(packed))
        place = chance.randrange(len(content))
        content[place : place + chance.choice([1, 1, 1, 9])] = chance.randbytes(1)
        is_read("flowshop", io.BytesIO(content))
    assert all(is_read("flowshop", io.BytesIO(content)) for content in packed)
