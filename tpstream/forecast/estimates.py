"""Estimates of the time that is left, and their blend. docs/methods/forecast.md gives the reasons and the calibration.

Each reads the censuses so far, oldest first, and gives the seconds left, or None if it has no basis.
"""

from collections.abc import Callable, Sequence
from math import exp, log
from operator import attrgetter
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .census import HUGE, Census

#: How many times younger the run was at the census that each estimate compares with.
_BOUND_LOOKBACK, _DRAIN_LOOKBACK, _INCUMBENT_LOOKBACK, _WEIGHT_LOOKBACKS = 2, 1.3, 8, (2, 16)
#: Two censuses must lie this part of the run apart, or so many seconds.
_LEAST_SPAN, _AMPLE_SECONDS = 0.1, 10.0
#: A bound that has stood still is expected to stand for this part of that time again.
_STANDSTILL = 0.5
#: Once the run has taken so many times as long as the bound foretold, the bound is no basis.
_OVERDUE = 2
#: In a depth-first search, time grows at least as this power of the steps.
_STEPS_POWER = 0.85
#: The logarithm of a subtree's size grows with this power of its root's slack.
_SLACK_POWER = 0.7
#: That logarithm at the greatest slack: the values that are tried.
_LOG_SIZES = 1.04 ** np.arange(-40, 125)
#: The active set counts as growing from this factor between two censuses.
_GROWTH = 1.05
#: It then shows only the tops of subtrees, which branch more than the rest. So the drain is cut to this part.
_SATURATION = 0.3
#: With dominance, later subtrees shrink to this part, since earlier ones have met their states.
_DOMINATED = 0.5
#: The weight, in the drain of a shrinking active set, of the view that all subtrees are alike.
_EQUAL_SIZES = 0.3
#: Where the bound and the drain differ by more than this factor, the greater is not believed in full.
_MOST_DISAGREEMENT = 30
#: Time goes with this power of the closed weight. The first subtrees take longest, the more so with dominance.
_WEIGHT_POWER, _WEIGHT_POWER_WITH_DOMINANCE = 0.4, 0.2
#: The widest gap that better solutions are expected to close.
_FEW_VALUES = 20
#: With no other knowledge, this many times the time so far is left.
_GUESS = 0.7
#: The part of the way that an estimate moves towards that guess, and the greatest factor by which it falls.
_PULL, _PULL_ON_WEIGHT = (0.2, 2.0), (0.6, 5.0)
#: Limits on the time left, as a multiple of the time so far.
_LEAST_RATIO, _MOST_RATIO = 0.01, 1e15


class SearchKind(NamedTuple):
    depth_first: bool
    dominance: bool


def seconds_left(censuses: Sequence[Census], kind: SearchKind) -> float | None:
    """The geometric mean of the estimates that suit the search, pulled towards a guess that knows nothing."""
    latest, (pull, most_pull) = censuses[-1], _PULL
    on_one_level = not kind.dominance and latest.level_part >= (0.5 if kind.depth_first else 1)
    if on_one_level:
        estimates = [by_bound(censuses, kind), by_level_weight(censuses, kind)]
    elif kind.depth_first:  # the least bound is that of some node left behind, and says nothing
        estimates, (pull, most_pull) = [by_weight(censuses, kind, attrgetter("share"))], _PULL_ON_WEIGHT
    else:
        estimates = _best_first_estimates(censuses, kind)
    ratios = [min(max(left / latest.seconds, _LEAST_RATIO), _MOST_RATIO) for left in estimates if left is not None]
    if not ratios:
        return None
    ratio = geometric_mean(ratios)
    return latest.seconds * ratio / min(float((ratio / _GUESS) ** pull), most_pull)


def _best_first_estimates(censuses: Sequence[Census], kind: SearchKind) -> list[float | None]:
    seconds, drain, bound = censuses[-1].seconds, by_drain(censuses, kind), by_bound(censuses, kind)
    if drain is not None and bound is not None:
        # Within its first dive, `auto` drains almost nothing. A bound that foretells an early end then counts more.
        drain = min(drain, _MOST_DISAGREEMENT * max(seconds, bound * bound / seconds))
        # In later dives the bound lags, and the drain is surer.
        bound = min(bound, _MOST_DISAGREEMENT * drain) if _growing(censuses) else None
    if (closing := by_incumbent(censuses, kind)) is not None:  # it ends the search, however large the tree
        return [min(left for left in (closing, drain, bound) if left is not None)]
    return [drain, bound]


def by_bound(censuses: Sequence[Census], kind: SearchKind) -> float | None:
    """Extrapolate the times at which the bound rose to the goal.

    Time grows as a power of the bound's height over an origin. Where dominance merges subtrees, that is the first
    bound. Otherwise it lies a whole gap lower, which makes the growth nearly exponential.
    """
    first, latest, goal = censuses[0], censuses[-1], censuses[-1].goal
    if not -HUGE < first.bound < latest.bound < goal < HUGE:
        return None
    origin = first.bound - (0 if kind.dominance else goal - first.bound)
    reached = {census.bound: census for census in reversed(censuses)}
    lower = [reached[bound] for bound in sorted(reached) if origin < bound < latest.bound]
    if not lower:
        return None
    rise = reached[latest.bound]
    earlier = next((each for each in reversed(lower) if each.seconds <= rise.seconds / _BOUND_LOOKBACK), lower[0])

    def extrapolated(low: Census, high: Census) -> float:
        growth = high.seconds / low.seconds
        if kind.depth_first:  # a heuristic takes most of the early time, which hides how the tree grows
            growth = max(growth, (high.steps / max(low.steps, 1)) ** _STEPS_POWER)
        risen, to_rise = log((high.bound - origin) / (low.bound - origin)), log((goal - origin) / (high.bound - origin))
        return high.seconds * exp(min(log(growth) * to_rise / risen, log(_MOST_RATIO))) if 0 < risen < HUGE else 0

    total = extrapolated(earlier, rise)
    # A rise that is late is news too: at best, one like the last comes now.
    if (coming := 2 * latest.bound - lower[-1].bound) < goal:
        total = max(total, extrapolated(rise, latest._replace(bound=coming)))
    if total * _OVERDUE < latest.seconds:
        return None
    return max(total - latest.seconds, _STANDSTILL * (latest.seconds - rise.seconds))


def by_drain(censuses: Sequence[Census], kind: SearchKind) -> float | None:
    """Sum the active nodes' subtrees, whose size is taken to depend on the slack from their bound to the goal.

    Each step lowers the true sum by one. So the sizes are the least by which it fell as far as the steps between two
    censuses. None fit if the steps gained nothing.
    """
    latest, goal = censuses[-1], censuses[-1].goal
    before = _earlier(censuses, _DRAIN_LOOKBACK)
    if before is None or before.steps >= latest.steps or not -HUGE < before.bounds[0] < goal < HUGE:
        return None
    most_slack = goal - min(before.bounds[0], latest.bounds[0])

    def steps_left(census: Census) -> NDArray[np.float64]:
        slacks = np.maximum(goal - np.array(census.bounds), 0) / most_slack
        return np.asarray(np.exp(np.outer(_LOG_SIZES, slacks**_SLACK_POWER)) @ (census.sizes * (slacks > 0)))

    left = steps_left(latest)
    drained = steps_left(before) - left
    fitting = np.flatnonzero(drained >= latest.steps - before.steps)
    if not len(fitting):
        return None
    spans = float(left[fitting[0]] / drained[fitting[0]])
    if _growing(censuses):
        spans *= _SATURATION
    elif kind.dominance:
        spans *= _DOMINATED
    elif drained[0] > 0:  # slack may say less of a subtree than it seems to, so lean towards equal sizes
        spans = spans ** (1 - _EQUAL_SIZES) * float(left[0] / drained[0]) ** _EQUAL_SIZES
    return spans * (latest.seconds - before.seconds)


def _growing(censuses: Sequence[Census]) -> bool:
    before = _earlier(censuses, _DRAIN_LOOKBACK)
    return before is None or censuses[-1].active > _GROWTH * before.active


def by_incumbent(censuses: Sequence[Census], kind: SearchKind) -> float | None:
    """When better solutions will meet the bound, at their rate for each doubling of the time.

    Only if they have halved the gap, and few whole values are left: a wider gap would be the bound's to close.
    """
    latest, before = censuses[-1], _earlier(censuses, _INCUMBENT_LOOKBACK)
    gap = latest.goal - latest.bound
    if kind.dominance or before is None or not 0 < gap <= _FEW_VALUES or gap % 1:
        return None
    if not gap <= (gain := before.goal - latest.goal) < HUGE:
        return None
    return latest.seconds * (float((latest.seconds / before.seconds) ** (gap / gain)) - 1)


def by_level_weight(censuses: Sequence[Census], kind: SearchKind) -> float | None:
    """Where most nodes have one bound, as in a job shop's range of makespans: when that level will end.

    That is of use if it is the last level, or if the bound has never risen and nothing else is known.
    """
    latest = censuses[-1]
    if censuses[0].bound < latest.bound and latest.next_bound < latest.goal:
        return None
    return by_weight([census for census in censuses if census.bound == latest.bound], kind, attrgetter("level_share"))


def by_weight(censuses: Sequence[Census], kind: SearchKind, share: Callable[[Census], float]) -> float | None:
    """Extrapolate the fall of the tree's open weight, with siblings weighing alike, as in Knuth's estimate."""
    latest = censuses[-1]
    power = _WEIGHT_POWER_WITH_DOMINANCE if kind.dominance else _WEIGHT_POWER
    estimates = []
    for lookback in _WEIGHT_LOOKBACKS:  # two, so that one lucky elimination does not pass for steady progress
        before = _earlier(censuses, lookback)
        if before is None or before.steps >= latest.steps or not share(before) > 0:
            return None
        closed = min(max(1 - share(latest) / share(before), 1 / _MOST_RATIO), 0.99)
        estimates.append((latest.seconds - before.seconds) * (closed**-power - 1))
    return geometric_mean(estimates)


def _earlier(censuses: Sequence[Census], lookback: float) -> Census | None:
    """The last whole census from when the run was so many times younger, or else the first, unless too recent."""
    now, whole = censuses[-1].seconds, [census for census in censuses if census.sizes]
    before = next((census for census in reversed(whole) if census.seconds <= now / lookback), whole[0])
    return before if now - before.seconds >= min(_LEAST_SPAN * now, _AMPLE_SECONDS) else None
