"""Tours with time windows from a spreadsheet, against every order of the stops."""

import random
from itertools import pairwise, permutations
from math import dist

import pytest
from reading_samples import PLACES, SOLOMON, account_of, assert_warned, cases
from support import problem_from, read

from tpstream import InputError, solve
from tpstream.problems.tsptw import TsptwFamily
from tpstream.snapshot.identity import fingerprint


@cases(PLACES)
def test_layouts(text, warned, options):
    deliveries, account = account_of("tsptw", text, **options)
    opening = deliveries.windows[0, 0]
    assert (deliveries.scale, deliveries.service) == (1, (0, 10, 30))
    assert deliveries.times.tolist() == [[0, 3, 5], [13, 0, 14], [35, 34, 0]]
    assert (deliveries.windows - opening).tolist() == [[0, 240], [60, 90], [0, 30]]
    assert_warned(account, warned)


def travel(stops):
    clock = total = 0
    for (*here, _, _, service), (*there, earliest, latest, _) in pairwise([*stops, stops[0]]):
        clock, total = max(clock + service + dist(here, there), earliest), total + dist(here, there)
        if clock > latest:
            return None
    return total


@pytest.mark.slow
def test_against_brute_force():
    statuses = set()
    for seed in range(40):
        number = random.Random(seed).randrange
        stops = [(0, 0, 0, 200, number(3))]
        stops += [(number(20), number(20), at := number(60), at + number(60), number(15)) for _ in range(seed % 6)]
        text = "name,x,y,earliest,latest,service\n" + "".join(f"s{n},{str(s)[1:-1]}\n" for n, s in enumerate(stops))
        lengths = [travel([stops[0], *rest]) for rest in permutations(stops[1:])]
        best = min((length for length in lengths if length is not None), default=None)
        result = solve(problem_from("tsptw", text))
        assert result.objective == result.bound == (best and pytest.approx(best, abs=1e-5))
        if result.solution:
            assert result.solution["names"] == [f"s{node}" for node in result.solution["tour"]]
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


def test_the_globe_at_a_speed_and_with_open_windows():
    text = "name,lat,lon,earliest,latest\na,0,0,,\nb,0,1,5,\n"
    deliveries, account = account_of("tsptw", text)
    assert deliveries.times[0, 1] / deliveries.scale == pytest.approx(111.195, abs=1e-3)
    assert_warned(account, "--speed")
    slower, account = account_of("tsptw", text, speed=30)
    assert TsptwFamily(slower).evaluate({"tour": [0, 1]}) / slower.scale == pytest.approx(4 * 111.195, abs=1e-2)
    assert_warned(account, "")


def test_the_sheet_has_the_names_and_times_of_day():
    rows = TsptwFamily(read("tsptw", PLACES["times of day"][0])).sheet({"tour": [0, 2, 1]}).rows
    assert rows[1:3] == [("b", 5, "08:05:00", "08:05:00"), ("a", 4, "08:39:00", "09:00:00")]


def test_service_and_names_count_in_the_fingerprint():
    texts = ["2\n0 7\n7 0\n0 99\n0 99", *(f"x,y,latest,service\n0,0,99,{s}\n{7 - s},0,99,{s}" for s in (0, 2))]
    matrix, places, served = (fingerprint(problem_from("tsptw", text)) for text in texts)
    assert matrix == places != served


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y,earliest,latest\n0,0,9,5", "line 2: the earliest time is after the latest"),
        ("x,y,earliest,latest\n0,0,8:00,17", "times such as 8:30 in the column 'latest'"),
        ("x,y,earliest,latest\n0,0,8:00,17:00\n1,1,9,17:00", "mixes times"),
        ("x,y,earliest,latest\n0,0,0,soon", "line 2: expected a time"),
        (SOLOMON.replace(" 30\n", "\n"), "line 12: expected 7 numbers"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read("tsptw", text)
