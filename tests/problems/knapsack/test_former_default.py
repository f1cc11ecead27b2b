"""`dp` was the default method, so its snapshots go on under it when no method is named."""

import shutil
from pathlib import Path

import pytest
from support import ROOT, answer, timeless
from tpstream_cli.subject import saved_subject

import tpstream
from tpstream import solve

FROZEN = ROOT / "checkpoints/v1"


def unpacked(name):
    """The snapshot as run.tps, and its instance as sack.txt."""
    shutil.copy(FROZEN / name, "run.tps")
    sack = saved_subject("run.tps")[0].family.instance
    rows = [(len(sack.profits), sack.capacity), *zip(sack.profits, sack.weights, strict=True)]
    Path("sack.txt").write_text("".join(f"{one} {other}\n" for one, other in rows))


def method_of(path):
    return saved_subject(str(path))[1]["method"]


@pytest.mark.parametrize("name", [path.name for path in sorted(FROZEN.glob("knapsack-*"))])
def test_in_python(name):
    unpacked(name)
    shutil.copy("run.tps", "named.tps")
    unnamed, named = (
        solve(tpstream.load("knapsack", "sack.txt", method=method), checkpoint=path, all_optima="all" in name)
        for method, path in ((None, "run.tps"), ("dp", "named.tps"))
    )
    assert unnamed.status == "optimal" and timeless(unnamed) == timeless(named)
    assert method_of("run.tps") == "dp"


def test_another_method_by_name_is_refused_and_a_fresh_search_takes_the_default():
    unpacked("knapsack-dp.tps")
    with pytest.raises(tpstream.InputError, match="method"):
        solve(tpstream.load("knapsack", "sack.txt", method="pareto"), checkpoint="run.tps")
    solve(tpstream.load("knapsack", "sack.txt"), checkpoint="run.tps", fresh=True)
    assert method_of("run.tps") == "pareto"


@pytest.mark.slow
def test_the_command_finds_it_under_its_default_name():
    unpacked("knapsack-dp.tps")
    steps, words = tpstream.inspect("run.tps").steps, ("solve", "knapsack", "sack.txt")
    Path("checkpoints").mkdir()
    old = shutil.copy("run.tps", "checkpoints/sack-6dfb9cbc.tps")  # as the release of format 1 named it
    resumed = answer(*words, "--steps", 1)
    assert (resumed["checkpoint"], resumed["steps"], method_of(old)) == (old, steps + 1, "dp")
    assert method_of(answer(*words, "--steps", 0, "--fresh")["checkpoint"]) == "pareto"
