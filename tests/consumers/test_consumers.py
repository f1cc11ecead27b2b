import io
import json

import anyio
import pytest
import structlog
from toys import Binary, Plain

import tpstream
from tpstream import Budget, EarlyStop, JsonLines, Log, solve

SMALL = Plain.random(2, 12, 100)


def test_steps_go_only_to_those_who_ask():
    plain, eager = [], []

    async def every_step(event):
        await anyio.sleep(0)
        eager.append(event.event)

    every_step.wants_steps = True
    result = solve(SMALL, consumers=[lambda event: plain.append(event.event), every_step])
    assert "step" not in plain and eager.count("step") == result.steps
    assert [kind for kind in eager if kind != "step"] == plain


def test_a_failing_consumer_loses_nothing():
    def failing(event):
        if event.event == "incumbent":
            raise LookupError

    with pytest.raises(LookupError):
        solve(Binary(), checkpoint="run.tps", consumers=[failing])
    assert tpstream.inspect("run.tps").objective is not None


@pytest.mark.slow
def test_a_stuck_consumer_does_not_defeat_the_time_limit():
    async def stuck(event):
        await anyio.sleep_forever()

    assert solve(Binary(), budget=Budget(time=0.2), consumers=[stuck]).stop == "time"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stop", "holds"),
    [
        (EarlyStop(target=50), lambda result: result.objective <= 50),
        (EarlyStop(stall="0.2s"), lambda result: result.elapsed >= 0.2),
        (EarlyStop(when=lambda event: event.steps > 500), lambda result: result.steps > 500),
    ],
)
def test_early_stop(stop, holds):
    result = solve(Binary(), consumers=[stop])
    assert result.stop == "consumer" and holds(result)


def test_json_lines_to_a_file_in_memory_and_by_name(tmp_path):
    text = io.StringIO()
    result = solve(SMALL, consumers=[JsonLines(text, steps=True), JsonLines("events.jsonl")])
    lines = [json.loads(line) for line in text.getvalue().splitlines()]
    assert [line["index"] for line in lines if line["event"] == "step"] == list(range(result.steps))
    named = [json.loads(line) for line in (tmp_path / "events.jsonl").read_text().splitlines()]
    assert named == [line for line in lines if line["event"] != "step"]


def test_log_leaves_the_application_setup_alone(capsys):
    solve(SMALL, consumers=[Log(json=True)])
    assert json.loads(capsys.readouterr().err.splitlines()[-1])["status"] == "optimal"
    assert not structlog.is_configured()
    with structlog.testing.capture_logs() as logs:
        solve(SMALL, consumers=[Log()])
    assert logs[-1]["event"] == "finished" and not capsys.readouterr().err


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_outside_a_notebook(terminal, monkeypatch):
    monkeypatch.setattr("sys.stderr", stream := io.StringIO())
    monkeypatch.setattr(stream, "isatty", lambda: terminal)
    result = solve(SMALL, progress=True)
    *earlier, last = stream.getvalue().rstrip().split("\r\x1b[K" if terminal else "\n")
    assert earlier[-1].startswith("best ") and last.startswith(f"Proved optimal: value {result.objective}.")
