"""What the engines cost: against pybnb, against the bare loop and per node."""

import os
import random
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from unittest.mock import patch

import anyio
import pybnb

import tpstream
from tpstream.engine import make_engine
from tpstream.engine.control import Engine
from tpstream.engine.rules import Rules

from .common import Setup, fastest, ours, row, table, timed, warm_up
from .flowshop import taillard

_chance = random.Random(0)
WEIGHTS = [_chance.randint(10**5, 10**6) for _ in range(60)]
ITEMS = sorted(((weight + 10**5, weight) for weight in WEIGHTS), key=lambda item: item[1] / item[0])
ROOT, STEPS = (0, 0, sum(WEIGHTS) // 2), 200_000


def _children(state):
    item, value, room = state
    if item < len(ITEMS):
        yield item + 1, value, room
        if ITEMS[item][1] <= room:
            yield item + 1, value + ITEMS[item][0], room - ITEMS[item][1]


def _bound(state):
    item, value, room = state
    return value + room * ITEMS[item][0] // ITEMS[item][1] if item < len(ITEMS) else value


@dataclass(frozen=True)
class Ours(tpstream.Problem):
    sense = "max"
    branch, bound = staticmethod(_children), staticmethod(_bound)

    def root(self):
        return ROOT

    def solution(self, state):
        return tpstream.Solution(state[1], None)


class Theirs(pybnb.Problem):
    state, branched = ROOT, 0

    def sense(self):
        return pybnb.maximize

    def objective(self):
        return self.state[1]

    def bound(self):
        return _bound(self.state)

    def save_state(self, node):
        node.state = self.state

    def load_state(self, node):
        self.state = node.state

    def branch(self):
        self.branched += 1
        for state in _children(self.state):
            child = pybnb.Node()
            child.state = state
            yield child


async def _iterate(problem, steps: int) -> int:
    async with tpstream.Search(problem, select="depth", budget=tpstream.Budget(steps=steps)) as search:
        async for _ in search.steps():
            pass
    return search.result.steps


def _theirs(strategy: str) -> tuple[int, int]:
    problem = Theirs()
    return pybnb.solve(problem, comm=None, log=None, queue_strategy=strategy, node_limit=STEPS).nodes, problem.branched


def _plain(rule: str) -> int:
    return tpstream.solve(Ours(), select=rule, budget=tpstream.Budget(steps=STEPS)).steps


def pybnb_rate(setup: Setup) -> None:
    """A step branches a node. pybnb also counts nodes that it only bounds, so its count is the larger."""
    warm_up("flowshop")
    every_step = partial(anyio.run, _iterate, taillard(setup, 17)[0], 10 * STEPS)
    table("Against pybnb, best of 3", "search", "our steps/s", "pybnb nodes/s", "ratio", "pybnb branchings/s", "ratio")
    for name, strategy, search in [
        ("plain knapsack, depth", "lifo", partial(_plain, "depth")),
        ("plain knapsack, best", "bound", partial(_plain, "best")),
        ("every step of ta017, against pybnb's depth", "lifo", every_step),
    ]:
        (counts, theirs), (steps, own) = fastest(partial(timed, partial(_theirs, strategy)), partial(timed, search))
        row(name, steps / own, *(cell for count in counts for cell in (count / theirs, steps / own * theirs / count)))


def overhead(setup: Setup) -> None:
    """The machine's drift can swamp the difference of two runs, so the time outside the engine is measured too."""
    warm_up("flowshop")
    (problem, optimum), bare, full, inside, advance = taillard(setup, 28), [], [], [], Engine.advance

    def bare_engine():
        engine = make_engine(problem, Rules(cutoff=optimum), 1 << 30)
        engine.start()
        engine.advance(2**62, False, 1 << 30)

    def timed_advance(*arguments):
        fits, seconds = timed(partial(advance, *arguments))
        inside.append(seconds)
        return fits

    with tempfile.TemporaryDirectory() as folder:
        saving = {"checkpoint": f"{folder}/run.tps", "fresh": True, "checkpoint_every": 1}
        for _ in range(5):
            bare.append(timed(bare_engine)[1])
            with patch.object(Engine, "advance", timed_advance):
                full.append(ours(problem, select="depth", cutoff=optimum, **saving)[1])
    columns = "bare engine s", "events() s", "difference, %", "time outside the engine in all 5, %"
    table("events(), saving every second (ta028, best of 5)", *columns)
    row(min(bare), min(full), 100 * (min(full) / min(bare) - 1), 100 * (sum(full) / sum(inside) - 1))


def node_bytes(setup: Setup) -> None:
    table("Bytes per active node", "search", "in memory", "in a snapshot")
    for name in "plain knapsack", "flow shop 20 x 10", "flow shop 50 x 20":
        code = f"from benchmarks.engine import _grow; _grow({name!r}, {str(setup.instances)!r})"
        subprocess.run([sys.executable, "-c", code], check=True)  # in a process whose memory is its own


def _grow(name: str, instances: str) -> None:
    problem = Ours() if "plain" in name else taillard(Setup(Path(instances)), 17 if "20 x" in name else 51)[0]
    events = []
    with tempfile.TemporaryDirectory() as folder:
        options = {
            "select": "breadth",
            "without": "bound",
            "budget": tpstream.Budget(steps=500_000 if "plain" in name else 100_000),
        }
        tpstream.solve(problem, checkpoint=f"{folder}/run.tps", consumers=[events.append], **options)
        active, peak = events[-1].active, max(event.memory for event in events)  # the last has let go of its nodes
        row(
            name,
            round((peak - events[0].memory) / active),
            round(os.path.getsize(f"{folder}/run.tps") / active),
        )


PARTS = [pybnb_rate, overhead, node_bytes]
