"""The family that docs/architecture.md adds, and options like those of a whole plant."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, assert_refused, source_of

import tpstream
from tpstream import InputError, problems
from tpstream.family import FurtherTable, Option, option_field
from tpstream.problems.jobshop import JobShopFamily
from tpstream.problems.jobshop.instance import JobShop
from tpstream.snapshot.identity import fingerprint

NUMBERS = (31, 17, 44, 9, 26, 38, 12)
WITH_SUBSET = """
import tpstream.problems
tpstream.problems.__path__.append("tpstream/problems")
tpstream.problems.FAMILIES += ("subset",)
"""


@pytest.fixture
def subset():
    """Runs the command, with the manual's files as one more family."""
    for path, code in re.findall(r"```py\n# (\S+)\n(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.DOTALL):
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(code)
    Path("numbers.txt").write_text(" ".join(map(str, NUMBERS)))

    def run(*words, program="from tpstream_cli.main import main; main()"):
        line = [sys.executable, "-P", "-c", WITH_SUBSET + program, *map(str, words)]
        return subprocess.run(line, capture_output=True, text=True)

    return run


def greatest_sum(limit):
    sums = (sum(part) for size in range(len(NUMBERS) + 1) for part in combinations(NUMBERS, size))
    return max(total for total in sums if total <= limit)


@pytest.mark.slow
def test_its_option_is_a_flag_and_belongs_to_the_checkpoint(subset):
    stopped = json.loads(subset("solve", "subset", "numbers.txt", "--limit", 66, "--steps", 2, "--json").stdout)
    assert stopped["active"]
    assert_refused(subset("solve", "subset", "numbers.txt", "--checkpoint", stopped["checkpoint"]), "the data differ")
    resumed = json.loads(subset("resume", stopped["checkpoint"], "--json").stdout)
    assert (resumed["status"], resumed["objective"]) == ("optimal", greatest_sum(66))


@pytest.mark.slow
def test_its_option_is_a_keyword_with_a_default_and_a_line_of_help(subset):
    program = (
        "for given in {}, {'limit': 50}:\n"
        "    print(tpstream.solve(tpstream.load('subset', 'numbers.txt', **given)).objective)"
    )
    assert subset(program=program).stdout.split() == [str(greatest_sum(100)), str(greatest_sum(50))]
    assert re.search(r"--limit +N +The greatest sum. The default is 100.", subset("solve", "--help").stdout)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "value", "message"),
    [
        ("subset", "2.5", "--limit takes a whole number, not '2.5'"),
        ("subset", "-1", "--limit must not be negative"),
        ("knapsack", "5", "limit (--limit) is for the subset family only"),
    ],
)
def test_a_bad_option_is_refused(subset, family, value, message):
    assert_refused(subset("solve", family, "numbers.txt", "--limit", value), message)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("[50, 40, 30]", "the data: "),
        ("'numbers.txt', layout='rows'", "leave out --layout"),
        ("'numbers.txt', columns='size=2'", "the part 'size', which is not read"),
    ],
)
def test_what_its_reader_does_not_look_at_is_refused(subset, arguments, message):
    done = subset(program=f"tpstream.load('subset', {arguments})")
    assert re.search(f"InputError: .*{message}", done.stderr)


def test_a_switch_that_is_given_as_text_means_what_it_says():
    def is_path(word):
        return tpstream.load("tsp", {"x": [0, 1, 5], "y": [0, 2, 1]}, open=word).instance.open

    assert list(map(is_path, ["yes", "False", "no"])) == [True, False, False]
    with pytest.raises(InputError, match="takes True or False"):
        is_path("perhaps")


def test_the_advice_for_a_further_tables_columns_works():
    shop = {"job": ["a", "b"], "machine": ["saw", "saw"], "duration": [1, 2]}
    setups = {"p": ["a"], "q": ["b"], "r": [5]}
    with pytest.raises(InputError, match=re.escape("--columns setups.from=HEADING,setups.to=HEADING,")):
        tpstream.load("jobshop", shop, setups=setups)
    assert tpstream.load("jobshop", shop, setups=setups, columns="setups.from=p,setups.to=q,setups.time=r")


def test_a_keyword_that_no_family_has_is_a_type_error():
    with pytest.raises(TypeError, match="unexpected keyword argument 'capacty'"):
        tpstream.load("knapsack", [[1, 2]], capacty=None)


def test_another_familys_switch_may_be_passed_while_it_is_off():
    assert tpstream.load("flowshop", {"job": ["a"], "saw": [1]}, pause=False, open=False, capacity=None)
    with pytest.raises(InputError, match="for the tsp family only"):
        tpstream.load("flowshop", {"job": ["a"], "saw": [1]}, open=True)


@dataclass(frozen=True, eq=False)
class Plant(JobShop):
    attended_setups: bool = option_field(False, "Setups need the crew too.")
    overtime: Fraction | None = option_field(None, "The cost of an hour.")
    shifts: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64), kw_only=True)


NOW = Option("now", str, "Nothing starts before this.", default="0")


class PlantFamily(JobShopFamily):
    instance_type = Plant
    options = (*JobShopFamily.options, NOW, Option("shifts", FurtherTable, "Working time."))

    @staticmethod
    def read(source):
        shifts = [int(NOW.value_in(source))] * ("shifts" in source.options)
        shop = dict(JobShopFamily(JobShopFamily.read(source)).instance_fields())
        return Plant(**shop, shifts=np.array(shifts, np.int64))


def test_new_options_change_a_fingerprint_only_when_they_are_used(monkeypatch):
    def identity(family, **options):
        monkeypatch.setattr(problems, "family_named", lambda name: family)
        source = source_of("jobshop", "2 2\n0 3 1 2\n1 2 0 4", **options)
        return fingerprint(problems.read_source("jobshop", source))

    before = identity(JobShopFamily)
    assert identity(PlantFamily) == identity(PlantFamily, attended_setups=False, overtime=None) == before
    used = [{"attended_setups": True}, {"overtime": "1.5"}, {"overtime": 2}, {"shifts": []}, {"shifts": [], "now": "8"}]
    assert len({before, *(identity(PlantFamily, **options) for options in used)}) == 1 + len(used)
    assert identity(PlantFamily, overtime="1.5") == identity(PlantFamily, overtime=Fraction(3, 2))


def test_a_flag_has_dashes_and_no_trailing_underscore():
    assert [Option(name, str, "").flag for name in ("attended_setups", "from_")] == ["--attended-setups", "--from"]
