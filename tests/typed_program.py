"""A user's program, for type checkers. Each line that ends in a comment must be refused, and no other."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import tpstream
from tpstream import Budget, Event, Result, Solution

State = tuple[int, int]


@dataclass(frozen=True)
class Sums(tpstream.Problem[State]):
    numbers: tuple[int, ...]
    sense = "max"
    default_select = "best"

    def root(self) -> State:
        return 0, 0

    def branch(self, state: State) -> Iterator[State]:
        if state[0] < len(self.numbers):
            yield state[0] + 1, state[1] + self.numbers[state[0]]

    def bound(self, state: State) -> int:
        return sum(self.numbers)

    def solution(self, state: State) -> Solution | None:
        return Solution(state[1], state)

    def improve(self, context: tpstream.Context) -> Solution | None:
        return context.best

    def evaluate(self, x: State) -> int:
        return x[1]


@tpstream.kernel
def doubled(number: int) -> int:
    return 2 * number


class Doubling(tpstream.CompiledProblem):
    def root(self) -> NDArray[np.int64]:
        return np.ones(1, np.int64)

    @staticmethod
    def branch(data: tuple[()], state: NDArray[np.int64], cutoff: float, children: NDArray[np.int64]) -> int:
        children[0, 0] = doubled(int(state[0]))
        return int(state[0] < 100)

    @staticmethod
    def value(data: tuple[()], state: NDArray[np.int64]) -> float:
        return float(state[0])

    @staticmethod
    def bound(data: tuple[()], state: NDArray[np.int64]) -> float:
        return 0.0


def watch(event: Event) -> bool:
    return event.event == "incumbent" and event.sense == "min"


async def stream(problem: Sums, earlier: Result) -> Result:
    async with tpstream.Search(problem, select=lambda state: -state[1], progress=True) as search:
        search.offer(earlier)
        async for step in search.steps():
            if step.index + step.depth > 9:
                search.stop()
    return search.result


def main() -> list[dict[str, Any]]:
    shop = tpstream.load("flowshop", Path("shop.txt"))
    consumers: list[tpstream.Consumer] = [watch, tpstream.Log(), tpstream.EarlyStop(stall="30s")]
    first = tpstream.solve(shop, budget=Budget(time="5s", gap=0.01), checkpoint="run.tps", consumers=consumers)
    tpstream.solve(Doubling(), select="cyclic", without=["bound", "dominance"], on_memory="dive", incumbent=first)
    tpstream.plot("run.tps").set_dpi(100)
    print(tpstream.check(Sums((1, 2))).reason, tpstream.inspect("run.tps").status == "optimal")
    return tpstream.last_result().rows()


def mistakes(problem: Sums, result: Result) -> None:
    tpstream.solve(problem, select="bets")  # refused
    tpstream.solve(problem, on_memory="drive")  # refused
    tpstream.solve(problem, without="bounds")  # refused
    tpstream.solve(problem, worker=2)  # refused
    tpstream.sovle(problem)  # refused
    print(result.status == "optimum")  # refused


class Misspelt(tpstream.Problem[State]):
    sense = "maximum"  # refused
