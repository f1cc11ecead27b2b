"""Solutions in and out: rows, `incumbent=` and `offer`."""

import copy
import json
import pickle
import threading
from dataclasses import asdict, dataclass, field, replace

import numpy as np
import pytest
from support import problem_from
from toys import Binary, Plain

import tpstream
from tpstream import Budget, InputError, Search, Solution, solve
from tpstream.search import drain

SHOP = "job,Saw,Drill\nchair,3,4.5\ntable,2,5\nshelf,6,1\n"
NOW = Budget(steps=0)
SURCHARGE = 0


@dataclass(frozen=True)
class Checked(Binary):
    """Any `x` below the leaves' numbers is feasible, and better than every leaf."""

    def evaluate(self, x):
        if x < 0:
            raise ValueError("it is negative")
        return x / 10_000 if x < 1 << self.height else 1 + x * 7919 % 1009


def test_rows_have_the_users_names_and_units():
    events = []
    result = solve(problem_from("flowshop", SHOP), checkpoint="run.tps", consumers=[events.append])
    rows = result.rows()
    assert [row["job"] for row in rows] == result.solution["names"] and rows[-1]["end"] == result.objective == 12.5
    for same in events[-1], tpstream.inspect("run.tps"), pickle.loads(pickle.dumps(result)), copy.deepcopy(result):
        assert same.rows() == rows
    assert json.dumps(vars(result)) == json.dumps(asdict(result))


def test_rows_of_all_optima_of_none_and_of_a_users_problem():
    shop = problem_from("flowshop", "job,Saw\na,1\nb,2\n")
    assert [row["solution"] for row in solve(shop, all_optima=True).rows()] == [1, 1, 2, 2]
    assert solve(shop, cutoff=1).rows() == []
    with pytest.raises(InputError, match="built-in family"):
        solve(Binary(2)).rows()


def test_a_result_prints_short():
    result = tpstream.Result(status="feasible", objective=9, bound=6, gap=1 / 3, solution={"tour": [*range(999)]})
    assert repr(result) == (
        "Result(status='feasible', objective=9, bound=6, gap=0.333, steps=0, elapsed=0.00, "
        "solution={'tour': [0, 1, 2, 3, 4, 5, ...]})"
    )
    assert len(repr(replace(result, solution=np.ones((30, 30)), solutions=[1] * 999))) < 200


def test_an_earlier_result_is_evaluated_on_the_new_data():
    earlier = solve(problem_from("flowshop", SHOP))
    assert solve(problem_from("flowshop", SHOP), incumbent=earlier, budget=NOW).solution == earlier.solution
    slower = problem_from("flowshop", SHOP.replace("4.5", "40"))
    assert solve(slower, incumbent=earlier).objective == solve(slower).objective == 48
    assert solve(slower, incumbent=tpstream.Result()).objective == 48
    with pytest.raises(InputError, match=r"incumbent is refused.*job 3 is missing"):
        solve(problem_from("flowshop", f"{SHOP}bed,1,1\n"), incumbent=earlier)


@dataclass(frozen=True)
class Priced(Binary):
    """It has no `evaluate`, and data that the default fingerprint leaves out."""

    fee: int = field(default=0, compare=False)
    value_scale = 100

    def solution(self, state):
        found = super().solution(state)
        return found and Solution(found.value + self.fee + SURCHARGE, found.x)


@pytest.mark.slow
def test_a_result_of_the_same_problem_needs_no_evaluate():
    events = []
    earlier = solve(Priced(6), checkpoint="run.tps", consumers=[events.append])
    assert earlier.objective == min(1 + leaf * 7919 % 1009 for leaf in range(64, 128)) / 100
    for same in earlier, solve(Priced(6)), events[-1], tpstream.inspect("run.tps"), pickle.loads(pickle.dumps(earlier)):
        search = Search(Priced(6), budget=NOW)
        search.offer(same)
        for result in drain(search), solve(Priced(6), incumbent=same, budget=NOW):
            assert (result.objective, result.solution) == (earlier.objective, earlier.solution)
    assert solve(Priced(6), incumbent=earlier, all_optima=True).solutions == [earlier.solution]


@pytest.mark.slow
def test_without_evaluate_a_result_of_other_data_or_code_is_refused(monkeypatch):
    earlier = solve(Priced(3))
    for problem, result, phrase in [
        (Priced(4), earlier, "the data differ"),
        (Priced(3, fee=5), earlier, "the data differ in fee"),
        (Binary(3), earlier, "class is Priced"),
        (Priced(3), replace(earlier, objective=0), "nothing shows"),
        (Priced(3, fee=2**53), solve(Priced(3, fee=2**53)), "exact value"),
    ]:
        with pytest.raises(InputError, match=f"{phrase}.*must define evaluate"):
            solve(problem, incumbent=result)
        with pytest.raises(InputError, match=phrase):
            Search(problem).offer(result)
    monkeypatch.setitem(globals(), "SURCHARGE", 1)
    with pytest.raises(InputError, match=r"code has changed.*SURCHARGE"):
        solve(Priced(3), incumbent=earlier)
    assert solve(Priced(3), incumbent=earlier, accept_changed_code=True, budget=NOW).objective == earlier.objective


@pytest.mark.slow_except("1")
@pytest.mark.parametrize("workers", [1, 2])
def test_offers_from_other_threads_are_taken_in_order_of_merit(workers):
    values = []

    def watch(event):
        if event.event == "incumbent" and not values:
            for thread in threads:
                thread.start()
        values.extend([event.objective] * (event.event == "incumbent"))

    search = Search(Checked(), consumers=[watch], budget=Budget(target=0.0001), workers=workers, checkpoint="run.tps")
    threads = [threading.Thread(target=lambda n=n: [search.offer(x) for x in range(200 + n, 0, -4)]) for n in range(4)]
    result = drain(search)
    assert (result.stop, result.solution, tpstream.inspect("run.tps").solution) == ("target", 1, 1)
    assert values == sorted(set(values), reverse=True)


def test_a_bad_offer_is_refused_to_its_caller_and_the_last_one_is_kept():
    search = Search(Checked(), budget=NOW)
    for bad, phrase in (-1, "it is negative"), (Solution(0, 7), "claims the value 0"), (None, "no solution"):
        with pytest.raises(InputError, match=phrase):
            search.offer(bad)
    search.offer(Solution(0.0007, 7))
    assert drain(search).solution == 7
    with pytest.raises(InputError, match="must define evaluate"):
        Search(Binary()).offer(Solution(0, 7))


def test_an_offer_is_normalised_so_that_no_optimum_counts_twice():
    shop = problem_from("flowshop", "job,Saw\na,1\nb,2\n")
    search = Search(shop, all_optima=True)
    search.offer({"order": np.array([1, 0])})
    assert sorted(x["names"] for x in drain(search).solutions) == [["a", "b"], ["b", "a"]]


def test_an_offered_optimum_shortens_the_proof():
    problem = Plain.random(3, 16, 100)
    alone, search = solve(problem), Search(problem)
    search.offer(alone)
    helped = drain(search)
    assert (helped.status, helped.objective) == ("optimal", alone.objective) and helped.steps < alone.steps
