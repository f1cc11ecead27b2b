"""How missing roads, huge distances and the ends of a path are read, checked and shown."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import answer, assert_refused, command, problem_from, read, source_of

import tpstream
from tpstream import InputError
from tpstream.problems import read_source
from tpstream.problems.tsp import TspFamily
from tpstream.problems.tsp.instance import NO_ROAD
from tpstream.snapshot.identity import fingerprint

#: A ring of six cities and one chord, with ? for a missing road.
RING = "0,1,?,?,?,6\n1,0,2,?,9,?\n?,2,0,3,?,?\n?,?,3,0,4,?\n?,9,?,4,0,5\n6,?,?,?,5,0"
SPARSE_FIRST = "0,1,2,?,?,?\n1,0,?,?,9,7\n2,?,0,3,?,8\n?,?,3,0,4,1\n?,9,?,4,0,5\n?,7,8,1,5,0"
#: Two triangles that share a city: connected, with two roads at each city, and yet no round trip.
BOW_TIE = "0,1.25,1,?,?\n1.25,0,1,?,?\n1,1,0,1,1\n?,?,1,0,1\n?,?,1,1,0"
PLACES = "name,x,y\nMill,0,0\nFarm,3,0\nPort,3,4\nInn,0,4\nWell,1,2"


def named(text):
    names = "ABCDEF"
    return "\n".join([f",{','.join(names)}", *(f"{n},{row}" for n, row in zip(names, text.split("\n"), strict=True))])


def entries(text):
    return [[NO_ROAD if cell == "?" else int(cell) for cell in row.split(",")] for row in text.split("\n")]


def read_with_warnings(text, **options):
    warnings = []
    return read_source("tsp", source_of("tsp", text, **options), warnings.append).instance, " ".join(warnings)


@pytest.mark.parametrize("text", [RING, SPARSE_FIRST])
@pytest.mark.parametrize("word", ["inf", "Inf", "+INF", "Infinity", "\u221e", "1.7976931348623157e+308", "", "-", "NA"])
def test_reads_missing_roads(text, word):
    for table in text, named(text):
        for delimiter in ",;\t" + " " * bool(word):
            tsp, warnings = read_with_warnings(table.replace(",", delimiter).replace("?", word))
            assert tsp.matrix.tolist() == entries(text), (table, delimiter)
            assert ("taken for a missing road" in warnings) == (len(word) < 3 and word != "\u221e")


@pytest.mark.parametrize("missing", [np.inf, np.nan, None])
def test_reads_missing_roads_from_python(missing):
    rows = [[missing if cell == NO_ROAD else cell for cell in row] for row in entries(SPARSE_FIRST)]
    for data in rows, np.array(rows, float):
        assert tpstream.load("tsp", data).instance.matrix.tolist() == entries(SPARSE_FIRST)


def test_reads_missing_roads_in_other_layouts():
    header = "DIMENSION: 6\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
    lower = "\n".join(",".join(row.split(",")[: city + 1]) for city, row in enumerate(RING.split("\n")))
    for text in header + RING.replace(",", " ").replace("?", "inf"), lower.replace("?", "inf"), lower.replace("?", ""):
        assert read("tsp", text).matrix.tolist() == entries(RING)
    tsp, warnings = read_with_warnings("from,to,km\nA,B,1\nB,C,2\nC,D,3\nD,E,4\nE,F,5\nF,A,6\nB,E,9")
    assert tsp.matrix.tolist() == entries(RING)
    assert "no road, for 8 pairs" in warnings
    assert read("tsp", "from,to,km\nA,B,1\nB,A,inf").matrix.tolist() == [[0, 1], [NO_ROAD, 0]]


def test_a_misspelt_city_is_not_taken_for_one_with_few_roads():
    with pytest.raises(InputError, match="line 2: 'FARM' and 'Farm' differ only in case"):
        read("tsp", "from,to,km\nMill,Farm,1\nFARM,Port,2\nPort,Mill,3")


def test_a_blank_that_could_be_the_distance_back_is_refused():
    with pytest.raises(InputError, match=r"line 2: expected a distance from 2 to 1; repeat the distance back"):
        read("tsp", RING.replace("1,0,2", ",0,2").replace("?", "inf"))
    with pytest.raises(InputError, match=r"line 3: .*4 distances in this one"):
        read("tsp", RING.replace("3,?,?", "3").replace("?", "inf"))
    assert read("tsp", "0,1,2,3\n,0,4,5\n3,4,0,6\n3,5,6,0").matrix[1, 0] == NO_ROAD


def test_the_verifier_refuses_a_missing_road():
    tsp = read("tsp", named(RING).replace("?", "inf"))
    assert TspFamily(tsp).evaluate({"tour": [1, 2, 3, 4, 5, 6]}) == 21
    assert TspFamily(tsp).outline().first_rows.rows[0] == ("A", 0, 1, "inf", "inf", "inf", 6)
    with pytest.raises(ValueError, match="no road from 'C' to 'F'"):
        TspFamily(tsp).evaluate({"tour": [1, 2, 3, 6, 5, 4]})


@pytest.mark.parametrize("huge", ["999999999", "1000000000000", "9223372036854775807", "1e18", "1e30"])
def test_a_huge_distance_rounds_no_other(huge):
    text = RING.replace("3", "3.000001").replace("?", huge)
    assert not read_with_warnings(text)[1]
    result = tpstream.solve(problem_from("tsp", text))
    assert (result.status, result.objective, result.notes) == ("optimal", 21.000001, ())


def test_what_needs_a_huge_distance_is_exact_or_else_not_proved():
    results = {word: tpstream.solve(problem_from("tsp", BOW_TIE.replace("?", word))) for word in ("inf", "1e9", "1e18")}
    assert results["inf"].status == "infeasible"
    assert (results["1e9"].status, results["1e9"].objective) == ("optimal", 10**9 + 4.25)
    assert (results["1e18"].status, results["1e18"].bound) == ("unknown", 10**18)
    assert "from 1e+18 up are not searched" in results["1e18"].notes[0]
    assert tpstream.solve(problem_from("tsp", BOW_TIE.replace("?", "1e18")), cutoff=99).status == "infeasible"
    assert tpstream.solve(problem_from("tsp", BOW_TIE.replace("?", "1e18"), open=True)).objective == 4.25


def test_a_city_that_only_huge_distances_reach_keeps_them():
    far = "0,1.25,2,?\n1.25,0,1,?\n2,1,0,?\n?,?,?,0"
    tsp, warnings = read_with_warnings(far.replace("?", "1e11"))
    assert (tsp.matrix.max(), "rounded to 1 decimal" in warnings) == (10**12, True)
    with pytest.raises(InputError, match=r"1e\+18 is too large .* write inf"):
        read("tsp", far.replace("?", "1e18"))


@pytest.mark.parametrize(
    ("options", "first", "last", "objective"),
    [
        ({"open": True}, "Farm", "Port", 3 + 2.23607 + 2.23607 + 3),
        ({"open": True, "from_": "Well"}, "Well", None, 2.23607 + 3 + 4 + 3),
        ({"to": 5}, None, "Well", 2.23607 + 3 + 4 + 3),
        ({"from_": "mill", "to": "Farm"}, "Mill", "Farm", 2.23607 + 2.23607 + 3 + 4),
        ({"from_": "3"}, "Port", "Inn", 14.47214),
        ({"from_": "Port", "to": 3}, "Port", "Inn", 14.47214),
    ],
)
def test_the_ends_of_a_tour(options, first, last, objective):
    result = tpstream.solve(problem_from("tsp", PLACES, **options))
    names = result.solution["names"]
    assert (names[0], names[-1], result.objective) == (first or names[0], last or names[-1], pytest.approx(objective))
    assert len(result.rows()) == 5 - (objective < 14)
    assert result.rows()[-1]["total"] == result.objective


def test_a_name_comes_before_a_number_and_may_be_repeated_at_one_address():
    assert read("tsp", "name,x,y\n3,0,0\n1,3,0\n2,3,4", from_=1).start == 1
    tsp = read("tsp", f"{PLACES}\nMill,0,0", from_="Mill", to="Mill")
    assert (tsp.open, tsp.start, tsp.end) == (True, 0, 5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"from_": "Farn"}, "--from 'Farn' is no city; did you mean 'Farm'"),
        ({"to": 0}, "--to '0' is no city. Give a number from 1 to 6"),
        ({"to": "Inn"}, "fits the cities 4, 6; give the number"),
        ({"open": True, "from_": 2, "to": "Farm"}, "name the same city"),
    ],
)
def test_refuses_ends_that_are_not_clear(options, message):
    with pytest.raises(InputError, match=message):
        read("tsp", f"{PLACES}\nInn,9,9", **options)


def test_each_kind_of_tour_has_its_own_fingerprint():
    kinds = [{}, {"open": True}, {"from_": 2}, {"open": True, "from_": 1}, {"to": 1}, {"from_": 1, "to": 2}]
    assert len({fingerprint(problem_from("tsp", PLACES, **options)) for options in kinds}) == len(kinds)


@pytest.mark.slow
def test_a_path_on_the_command_line():
    Path("stops.csv").write_text(PLACES)
    ends = "--from", "Farm", "--to", "Mill"
    result = answer("solve", "tsp", "stops.csv", *ends, "--checkpoint", "run.tps", "-o", "legs.csv")
    assert result["solution"]["names"] == ["Farm", "Port", "Inn", "Well", "Mill"]
    assert Path("legs.csv").read_text().splitlines()[-1] == "Well,Mill,2.23607,11.47214"
    assert answer("resume", "run.tps")["solution"] == result["solution"]
    Path("result.json").write_text(json.dumps(result))
    assert command("verify", "tsp", "stops.csv", "result.json", *ends).returncode == 0
    assert (
        "must end at 'Inn', not at 'Mill'" in command("verify", "tsp", "stops.csv", "result.json", "--to", "4").stdout
    )
    assert_refused(command("solve", "knapsack", "stops.csv", "--from", "Farm"), "(--from) is for the tsp family")
    (line, *ends) = tpstream.plot("run.tps").axes[1].lines
    assert (len(line.get_xdata()), [end.get_label() for end in ends]) == (5, ["start: Farm", "end: Mill"])
