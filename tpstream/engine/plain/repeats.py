"""Finds out by trial whether a problem answers differently when it is asked about a state again."""

from typing import Any

from ...problem import Context, Problem, Value
from ...values.codec import digest
from ..incumbents import number


def answers_differ(problem: Problem[Any], context: Context, most_states: int) -> bool:
    """Asks twice about each state of a short depth-first search. That can show a table, but never rule one out."""

    def ask(state: Any) -> list[tuple[Any, Value]]:
        return [(child, number(problem.bound(child), "a bound")) for child in problem.expand(state, context)]

    def in_any_order(answers: list[tuple[Any, Value]]) -> list[tuple[str, Value]]:
        return sorted((digest(child), bound) for child, bound in answers)

    waiting = [problem.root()]
    for _ in range(most_states):
        if not waiting:
            break
        state = waiting.pop()
        first, second = ask(state), ask(state)
        if in_any_order(first) != in_any_order(second):
            return True
        waiting += (child for child, bound in first if context.wants(bound) and not problem.trivial(child))
    return False
