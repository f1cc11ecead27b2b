import pytest

from tpstream.engine.auto.rule import Auto
from tpstream.engine.auto.tuning import Tuning


@pytest.fixture
def tiny(monkeypatch):
    """Allowances so small that tiny problems go through all the phases of `auto`."""
    tuning = Tuning(
        plain_node_allowance=12_000,
        compiled_node_allowance=2_500,
        compiled_least_width=2,
        batch_work=2,
        fewest_nodes=8,
        work_alone=30,
        shortest_turn=8,
        rounds_share_near=3.0,
        negligible_work=2,
        overshoot=8,
    )
    monkeypatch.setattr(Auto, "tuning", tuning)
