"""In a real IPython kernel, as under Jupyter."""

import sys
from pathlib import Path

import pytest
from jupyter_client.manager import KernelManager
from support import ROOT

import tpstream

pytestmark = pytest.mark.slow


@pytest.fixture
def cell():
    """Runs code, and gives the kind and content of each output. `interrupt_at` is asked of each live line."""
    # Its sockets are files in the test's folder.
    manager = KernelManager(transport="ipc", ip="kernel", connection_file=str(Path("kernel.json").absolute()))
    manager.kernel_spec.argv[0] = sys.executable
    manager.start_kernel()
    client = manager.client()
    client.start_channels()

    def run(code, interrupt_at=None):
        outputs = []

        def take(message):
            nonlocal interrupt_at
            if message["msg_type"] not in ("status", "execute_input"):
                outputs.append((message["msg_type"], message["content"]))
            if interrupt_at and message["msg_type"] == "update_display_data" and interrupt_at(text(outputs[-1])):
                interrupt_at = manager.interrupt_kernel()

        client.execute_interactive(code, output_hook=take, timeout=100, stop_on_error=False, store_history=False)
        return outputs

    try:
        client.wait_for_ready(100)
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def text(output):
    return output[1]["data"]["text/plain"]


def test_progress_an_interrupt_and_going_on(cell):
    assert not cell(f"import sys; sys.path.append({str(ROOT / 'tests')!r}); import tpstream; from toys import Binary")
    solve = "tpstream.solve(Binary(60, 0.001), checkpoint='run.tps', progress=True{})"
    first, *updates, (kind, error) = cell(solve.format(""), lambda line: "best none" not in line)
    assert first[0] == "display_data" and all(update[1]["transient"] == first[1]["transient"] for update in updates)
    saved = tpstream.inspect("run.tps")
    assert text(updates[-1]).startswith(f"Stopped by a signal. Best so far: value {saved.objective};")
    assert (kind, error["ename"]) == ("error", "KeyboardInterrupt") and "last_result()" in "".join(error["traceback"])
    assert [text(output) for output in cell("tpstream.last_result()")] == [repr(saved)]
    assert f"steps={saved.steps + 5}," in text(cell(solve.format(", budget=tpstream.Budget(steps=5)"))[-1])
    ((_, figure),) = cell("tpstream.plot('run.tps')")
    assert "image/png" in figure["data"]
