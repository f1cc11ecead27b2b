"""Dask may run a loan again on a worker that has seen it, so a table that the user keeps must not outlive a loan."""

import pickle
from types import SimpleNamespace

import pytest
import tables
from toys import Plain

from tpstream.engine import make_engine
from tpstream.engine.rules import Rules
from tpstream.parallel import cluster
from tpstream.parallel.loans import Loan, Setup
from tpstream.values.codec import Decoder, encode


@pytest.fixture
def serve_twice(monkeypatch, request):
    def serve(problem):
        engine = make_engine(problem, Rules(), 1 << 26)
        engine.start()
        setup = pickle.dumps(Setup.of(engine))
        monkeypatch.setattr(cluster, "get_client", lambda: SimpleNamespace(get_metadata=lambda _: setup))
        monkeypatch.setattr(cluster, "get_worker", lambda: SimpleNamespace(state=SimpleNamespace(nthreads=1)))
        loan = encode(Loan(engine.store.take(1, 1)[0].items, 0, None, float("inf"), 5, 100.0, False, False))
        receipts, workers = [], []
        for _ in range(2):
            receipts += Decoder("tables").values(cluster._serve(request.node.name, cluster._versions(), loan))
            workers += cluster._workers(request.node.name).values()
        return [(receipt.steps, receipt.generated) for receipt in receipts], workers[0] is workers[1]

    return serve


@pytest.mark.slow_except("InAField")
@pytest.mark.parametrize("kind", [tables.InAField, tables.InAWorkspace, tables.Compiled])
def test_a_loan_that_runs_twice_gives_its_children_twice(kind, serve_twice):
    (first, second), _ = serve_twice(kind(tables.jobs_of(0, 9)))
    assert first == second and first[0] == 5


def test_a_worker_whose_rules_keep_nothing_is_kept(serve_twice):
    assert serve_twice(Plain.random(1, 12))[1]
