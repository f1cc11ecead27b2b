import random
import re

import numpy as np
import pytest
from families import read_instance
from support import INSTANCES, needs_instances, read

from tpstream import InputError
from tpstream.problems.tsp import TspFamily
from tpstream.problems.tsp.instance import NO_ROAD
from tpstream.problems.tsp.verify import length

MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
LAYOUTS = {
    "FULL_MATRIX": "0 1 2 3 1 0\n4 5 2 4 0 6 3 5 6 0",
    "UPPER_ROW": "1 2 3\n4 5\n6",
    "LOWER_ROW": "1\n2 4\n3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
}
PLACES = "name,x,y\nMill,0,0\nFarm,3,0\nPort,3,4\n"
ROADS = ",Mill,Farm,Port\nMill,0,1,2\nFarm,3,0,4\nPort,5,6,0\n"


def weights(layout, numbers, kind="TSP", cities=4):
    header = f"TYPE: {kind}\nDIMENSION: {cities}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    return f"{header}EDGE_WEIGHT_SECTION\n{numbers}\nEOF\n"


def nodes(metric, *lines, cities=None):
    header = f"NAME : t\nTYPE : TSP\nDIMENSION : {cities or len(lines)}\nEDGE_WEIGHT_TYPE : {metric}\n"
    return header + "NODE_COORD_SECTION\n" + "\n".join(lines)


def in_file_order(tsp):
    return length(tsp, {"tour": list(tsp.numbers)})


@pytest.mark.parametrize("layout", LAYOUTS)
def test_reads_every_matrix_layout(layout):
    assert read("tsp", weights(layout, LAYOUTS[layout])).matrix.tolist() == MATRIX


@pytest.mark.parametrize(
    ("metric", "there", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),
        ("EUC_2D", "1e0 -1", 1),
        ("CEIL_2D", "1 1", 2),
        ("MAN_2D", "1.2 -2.4", 4),
        ("MAX_2D", "1.2 -2.4", 2),
        ("ATT", "10 0", 4),
        ("ATT", "30 10", 10),
        ("GEO", "0.30 0", 56),
        ("GEO", "0 -1.59", 221),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_3D", "2 3 6", 11),
        ("MAX_3D", "2 3 6", 6),
        ("XRAY1", "350 3 6", 1000),
        ("XRAY2", "350 3 6", 800),
    ],
)
def test_measures_every_distance_type(metric, there, distance):
    assert in_file_order(read("tsp", nodes(metric, "1" + " 0" * len(there.split()), f"2 {there}"))) == 2 * distance


def test_the_diagonal_is_ignored_and_decimals_are_scaled():
    tsp = read("tsp", weights("FULL_MATRIX", "1e30 1.5 2.25 -1", "ATSP", 2))
    assert (tsp.matrix.tolist(), tsp.scale, tsp.symmetric) == ([[0, 150], [225, 0]], 100, False)


def test_display_data_is_for_the_picture_alone():
    tsp = read("tsp", weights("UPPER_ROW", "1 2 3\nDISPLAY_DATA_SECTION\n1 0 0\n2 50 0\n3 0 50", cities=3))
    assert in_file_order(tsp) == 6
    assert TspFamily(tsp).picture({"tour": [1, 3, 2]}).points == [(0, 0), (0, 50), (50, 0)]


@pytest.mark.parametrize(
    "text",
    [
        PLACES,
        "Our round\n\nY;Note;City;X\n0;;Mill;0\n0,0;ring;Farm;3,0\n4;;Port;3",
        "Mill or other\tx\ty\nMill\t0\t0\nFarm\t3\t0\nPort\t3\t4",
    ],
)
def test_reads_places(text):
    tsp = read("tsp", text)
    assert (tsp.names, in_file_order(tsp) / tsp.scale) == (("Mill", "Farm", "Port"), 12)


def test_latitudes_and_longitudes_give_kilometres():
    tsp = read("tsp", "name,lon,lat\nPole,0,90\nEquator,25,0")
    assert in_file_order(tsp) / tsp.scale == pytest.approx(np.pi * 6371.0088, abs=0.002)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (ROADS, True),
        ("from,Mill,Farm,Port\nPort,5,6,\nMill,-,1,2\nFarm,3,,4", True),
        ("Mill,Farm,Port\n0,1,2\n3,0,4\n5,6,0", True),
        ("Mill,0,1,2\nFarm,3,0,4\nPort,5,6,0", True),
        ("0,1,2\n3,0,4\n5,6,0", False),
        ("3\n0 1 2\n3 0 4\n5 6 0", False),
    ],
)
def test_reads_matrices(text, named):
    tsp = read("tsp", text)
    assert tsp.matrix.tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    assert tsp.names == (("Mill", "Farm", "Port") if named else ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (nodes("EUC_2D", "1 0 0", cities=2), "line 6: expected 2 nodes"),
        (nodes("EUC_2D", "1 0 0", cities=10**9), "line 3: the DIMENSION is 1000000000, past the limit"),
        (nodes("EUC_2D", "1 0 0", "1 1 1"), "line 7: node 1 is listed twice"),
        (nodes("EUC_2D", "1 0 0", "2 nan 1"), "line 7: expected a number"),
        (nodes("EUC_2D", "1 0 0", "2 1e30 1"), "too large"),
        (nodes("EUC2D", "1 0 0"), "line 4: .*EUC_2D"),
        (nodes("EUC_2D", "1 0 0") + "\nFIXED_EDGES_SECTION\n1 2\n-1", "line 7: FIXED_EDGES_SECTION is not supported"),
        (weights("UPPER_ROW", "1 2 3", "CVRP"), "line 1: expected the TYPE TSP or ATSP"),
        (weights("UPPER_ROW", "1 2 3"), "line 6: expected 6 distances"),
        (weights("FULL_MATRIX", "1", cities=5000), "expected 25000000 distances"),
        (weights("UPPER_ROW", "1 2 3\n4 -5 6"), "line 7: expected distances that are not negative"),
        (weights("FULL_MATRIX", "0 1 2 0", cities=2), "write TYPE: ATSP"),
        ("name,lat,lon\nA,120,0", "line 2: expected degrees"),
        ("name,x,y\nA,1,", "line 2: expected the y"),
        (ROADS.replace("Port,5", "Pier,5"), "line 4: .*same names"),
        (ROADS.replace("3,0", "?,0"), "line 3: expected a distance"),
        ("0,1,2\n3,0,4", "square matrix"),
        ("hello", "expected a TSPLIB file"),
    ],
)
def test_refuses_with_the_place_and_the_cause(text, message):
    with pytest.raises(InputError, match=f"^input.*{message}"):
        read("tsp", text)


@pytest.mark.slow
def test_any_text_gives_an_instance_or_an_input_error():
    chance = random.Random(0)
    samples = [PLACES, ROADS, "lat,lon\n1,2\n3,4", *TspFamily.samples, nodes("GEO", "1 0 0", "2 1 1")]
    samples += [weights(layout, LAYOUTS[layout]) for layout in ("FULL_MATRIX", "UPPER_ROW")]
    junk = [*',;\t\n "#:-.0x', "", "-1", "1e99", "1e-99", "9" * 50, "nan", "EOF", "٣", "DISPLAY_DATA_SECTION"]
    for _ in range(3000):
        pieces = re.split(r"(\W)", chance.choice(samples))
        for _ in range(chance.randint(1, 3)):
            place = chance.randrange(len(pieces))
            pieces[place : place + chance.choice([0, 1, 1, 8])] = [chance.choice(junk)]
        try:
            tsp = read("tsp", "".join(pieces))
        except InputError as error:
            assert str(error).startswith("input")
        else:
            assert NO_ROAD in tsp.matrix or in_file_order(tsp) >= 0


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        ({"tour": [1, 2]}, "node 3 is missing"),
        ({"tour": [1, 2, 3, 1]}, "node 1 appears twice"),
        ({"tour": [0, 1, 2]}, "0 is not one of"),
        ({"tour": [True, 2, 3]}, "True is not one of"),
        ([1, 2, 3], "no list"),
    ],
)
def test_the_verifier_refuses_what_is_no_tour(answer, reason):
    with pytest.raises(ValueError, match=reason):
        TspFamily(read("tsp", PLACES)).evaluate(answer)


def test_a_tour_has_one_form_under_the_files_own_numbers():
    tsp = read("tsp", nodes("EUC_2D", "7 0 0", "0 3 0", "5 3 4"))
    answer = TspFamily(tsp).normalise({"tour": [0, 7, 5]})
    assert answer == {"tour": [7, 0, 5]}
    assert TspFamily(tsp).solution_file(answer).endswith("TYPE : TOUR\nDIMENSION : 3\nTOUR_SECTION\n7\n0\n5\n-1\nEOF\n")


def test_the_sheet_lists_each_leg_in_its_direction():
    tsp = read("tsp", ROADS)
    rows = TspFamily(tsp).sheet(TspFamily(tsp).normalise({"tour": [2, 1, 3]})).rows
    assert rows == [("Mill", "Port", 2, 2), ("Port", "Farm", 6, 8), ("Farm", "Mill", 3, 11)]


@pytest.mark.slow
@needs_instances
def test_reads_every_public_file():
    for path in (INSTANCES / "tsp").iterdir():
        assert read_instance("tsp", path).symmetric == (path.suffix == ".tsp")
