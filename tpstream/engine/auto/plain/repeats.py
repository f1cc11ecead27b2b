"""Finds out by trial whether a problem answers differently when it is asked about a state again."""

from contextlib import suppress
from typing import Any

from ....problem import Context, Problem, Value
from ...incumbents import number


def answers_differ(problem: Problem[Any], context: Context, most_children: int, active: int = 0) -> bool:
    """Asks twice about each state of a short depth-first search. That can show a table, but never rule one out.

    If a tree has asked before, both answers may be empty. The search then ends too soon to meet its `active` nodes.
    """

    def ask(state: Any) -> list[tuple[Value, Any]]:
        answers = []
        with suppress(Exception):  # a real search never branches a leaf that its own solution eliminates
            for child in problem.expand(state, context):
                if context.stopping():
                    context.abandon()
                answers.append((number(problem.bound(child), "a bound"), child))
        return answers

    waiting, children, branched = [problem.root()], 0, 0
    while waiting and children < most_children:
        state = waiting.pop()
        first, second = ask(state), ask(state)
        if sorted(bound for bound, _ in first) != sorted(bound for bound, _ in second):  # they may be shuffled
            return True
        waiting += (child for bound, child in first if context.wants(bound) and not problem.trivial(child))
        children += len(first)
        branched += 1
    return not waiting and branched < active
