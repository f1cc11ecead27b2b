"""Estimates of the time that is left, and their blend. docs/forecast.md gives the reasons and the calibration.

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
#: Without dominance, time grows as a power of the bound's height over a point so many first gaps below the first bound.
_ORIGIN_IN_GAPS = 1.0
#: A bound that has stood still will stand for this part of that time again, until the run is so many times overdue.
_STANDSTILL, _OVERDUE = 0.5, 2
#: The logarithm of a subtree's size grows with this power of its root's slack. For the greatest slack, these are tried.
_SLACK_POWER, _LOG_SIZES = 0.7, 1.04 ** np.arange(-40, 125)
#: While the active set grows by this factor, the drain sees young subtrees only, and its sum is cut by that one.
_GROWTH, _SATURATION = 1.05, 0.3
#: The first subtrees take longest for their weight, the more so with dominance: time goes with this power of weight.
_WEIGHT_POWER, _WEIGHT_POWER_WITH_DOMINANCE = 0.4, 0.2
_FEW_VALUES = 20
#: The guess is that this many times the time so far is left.
_GUESS = 0.7
#: The part of the way that an estimate moves towards it, and the most by which that may shorten a hopeless run.
_PULL, _PULL_ON_WEIGHT = (0.2, 2.0), (0.6, 5.0)
#: Limits on the time left, as a multiple of the time so far.
_LEAST_RATIO, _MOST_RATIO = 0.01, 1e15


class Kind(NamedTuple):
    """Of search."""

    depth_first: bool
    dominance: bool


def seconds_left(censuses: Sequence[Census], kind: Kind) -> float | None:
    """The geometric mean of the estimates that suit the search, pulled towards a guess that knows nothing."""
    latest, (pull, most_pull) = censuses[-1], _PULL
    on_one_level = not kind.dominance and latest.level_part >= (0.5 if kind.depth_first else 1)
    if on_one_level:
        estimates = [by_bound(censuses, kind), by_level_weight(censuses, kind)]
    elif kind.depth_first:  # the least bound is that of some node left behind, and says nothing
        estimates, (pull, most_pull) = [by_weight(censuses, kind, attrgetter("share"))], _PULL_ON_WEIGHT
    else:
        estimates = [by_drain(censuses)]
        # In the dives of `auto` the bound lags, and the drain is surer, unless dominance ties the subtrees together.
        if estimates == [None] or kind.dominance or _growing(censuses):
            estimates.append(by_bound(censuses, kind))
        if (closing := by_incumbent(censuses, kind)) is not None:  # it ends the search, however large the tree
            estimates = [min([closing, *(left for left in estimates if left is not None)])]
    ratios = [min(max(left / latest.seconds, _LEAST_RATIO), _MOST_RATIO) for left in estimates if left is not None]
    if not ratios:
        return None
    ratio = geometric_mean(ratios)
    return latest.seconds * ratio / min(float((ratio / _GUESS) ** pull), most_pull)


def by_bound(censuses: Sequence[Census], kind: Kind) -> float | None:
    """Extrapolate the times at which the bound rose to the goal.

    Dominance merges subtrees, and time then grows as a power of the bound's rise. Otherwise it is nearly exponential.
    """
    first, latest, goal = censuses[0], censuses[-1], censuses[-1].goal
    if not -HUGE < first.bound < latest.bound < goal < HUGE:
        return None
    origin = first.bound - (0 if kind.dominance else _ORIGIN_IN_GAPS * (goal - first.bound))
    reached = {census.bound: census.seconds for census in reversed(censuses)}
    lower = sorted(bound for bound in reached if origin < bound < latest.bound)
    if not lower:
        return None
    rose_at = reached[latest.bound]
    earlier = max((bound for bound in lower if reached[bound] <= rose_at / _BOUND_LOOKBACK), default=lower[0])

    def extrapolated(low: float, began: float, high: float, ended: float) -> float:
        risen, to_rise = log((high - origin) / (low - origin)), log((goal - origin) / (high - origin))
        return ended * exp(min(log(ended / began) * to_rise / risen, log(_MOST_RATIO))) if 0 < risen < HUGE else 0

    total = extrapolated(earlier, reached[earlier], latest.bound, rose_at)
    # A rise that is late is news too: at best, one like the last comes now.
    if (coming := 2 * latest.bound - lower[-1]) < goal:
        total = max(total, extrapolated(latest.bound, rose_at, coming, latest.seconds))
    if total * _OVERDUE < latest.seconds:
        return None
    return max(total - latest.seconds, _STANDSTILL * (latest.seconds - rose_at))


def by_drain(censuses: Sequence[Census]) -> float | None:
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
    seconds = (latest.seconds - before.seconds) * float(left[fitting[0]] / drained[fitting[0]])
    return seconds * _SATURATION if _growing(censuses) else seconds


def _growing(censuses: Sequence[Census]) -> bool:
    before = _earlier(censuses, _DRAIN_LOOKBACK)
    return before is None or censuses[-1].active > _GROWTH * before.active


def by_incumbent(censuses: Sequence[Census], kind: Kind) -> float | None:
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


def by_level_weight(censuses: Sequence[Census], kind: Kind) -> float | None:
    """Where most nodes have one bound, as in a job shop's range of makespans: when that level will end.

    That is of use if it is the last level, or if the bound has never risen and nothing else is known.
    """
    latest = censuses[-1]
    if censuses[0].bound < latest.bound and latest.next_bound < latest.goal:
        return None
    return by_weight([census for census in censuses if census.bound == latest.bound], kind, attrgetter("level_share"))


def by_weight(censuses: Sequence[Census], kind: Kind, share: Callable[[Census], float]) -> float | None:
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
