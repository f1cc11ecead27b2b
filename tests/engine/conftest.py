import pytest

from tpstream.engine import auto
from tpstream.engine.auto import allowance, rounds
from tpstream.engine.compiled import beam as compiled_beam
from tpstream.engine.compiled.engine import CompiledEngine
from tpstream.engine.plain.engine import PlainEngine


@pytest.fixture
def tiny(monkeypatch):
    """Allowances so small that tiny problems go through all the phases of `auto`."""
    for owner, name, value in [
        (PlainEngine, "modest_bytes", 12_000),
        (CompiledEngine, "modest_bytes", 2_500),
        (compiled_beam.CompiledBeam, "least_width", 2),
        (compiled_beam, "_BATCH_WORK", 2),
        (allowance, "_FEWEST_NODES", 8),
        (auto, "_WORK_ALONE", 30),
        (auto, "_SHORTEST_TURN", 8),
        (auto, "_ROUNDS_NEAR", 3.0),
        (rounds, "_NEGLIGIBLE_WORK", 2),
        (rounds, "_OVERSHOOT", 8),
    ]:
        monkeypatch.setattr(owner, name, value)
