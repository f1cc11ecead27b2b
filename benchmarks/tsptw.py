"""TSPTW against DIDPPy, with the model of Kuroiwa and Beck: dominance by time, reachability, and two dual bounds."""

from statistics import geometric_mean

import didppy as dp
import numpy as np

import tpstream

from .common import Setup, ours, require_right, row, table, timed, warm_up


def _model(deliveries) -> dp.Model:
    times, (earliest, latest) = deliveries.times, deliveries.windows.T.tolist()
    nodes, shortest = len(times), times.copy()
    for stop in range(1, nodes):
        shortest = np.minimum(shortest, shortest[:, stop, None] + shortest[stop])
    model = dp.Model()
    node = model.add_object_type(number=nodes)
    unvisited = model.add_set_var(object_type=node, target=list(range(1, nodes)))
    here = model.add_element_var(object_type=node, target=0)
    clock = model.add_int_resource_var(target=0, less_is_better=True)
    travel, least = model.add_int_table(times.tolist()), model.add_int_table(shortest.tolist())
    for to in range(1, nodes):
        arrival = clock + travel[here, to]
        model.add_transition(
            dp.Transition(
                name=f"visit {to}",
                cost=travel[here, to] + dp.IntExpr.state_cost(),
                preconditions=[unvisited.contains(to), arrival <= latest[to]],
                effects=[(unvisited, unvisited.remove(to)), (here, to), (clock, dp.max(arrival, earliest[to]))],
            )
        )
        model.add_state_constr(~unvisited.contains(to) | (clock + least[here, to] <= latest[to]))
    model.add_base_case([unvisited.is_empty()], cost=travel[here, 0])
    apart = times + np.diag([times.max()] * nodes)
    into, out_of = (model.add_int_table(apart.min(axis=axis).tolist()) for axis in (0, 1))
    model.add_dual_bound(into[unvisited] + into[0])
    model.add_dual_bound(out_of[unvisited] + out_of[here])
    return model


def didppy(setup: Setup) -> None:
    warm_up("tsptw")
    table("TSPTW", "instance", "CAASDy s", "CABS s", "ours s", "speed-up")
    ratios = []
    for name in "n60w80", "n60w100", "n80w80", "n100w60":
        path = setup.instances / f"tsptw/Dumas/{name}.001.txt"
        problem, theirs = tpstream.load("tsptw", path), []
        result, seconds = ours(problem)
        require_right(name, result, setup.published(path))
        for solver in dp.CAASDy, dp.CABS:
            answer, taken = timed(solver(_model(problem.instance), quiet=True, time_limit=60).search)
            if answer.is_optimal and answer.cost != result.objective:
                raise SystemExit(f"{name}: DIDPPy proved {answer.cost}, and tpstream {result.objective}")
            theirs.append(taken)
        ratios.append(min(theirs) / seconds)
        row(name, *theirs, seconds, ratios[-1])
    row("geometric mean", "", "", "", geometric_mean(ratios))


PARTS = [didppy]
