"""A snapshot is used whole or refused, and never harmed."""

import errno
import os
import random
import zlib
from dataclasses import replace
from pathlib import Path

import msgpack
import numpy as np
import pytest
from support import ROOT, assert_refused, command, problem_from
from toys import KINDS, Binary, Compiled, Plain

import tpstream
from tpstream import Budget, InputError, solve
from tpstream.snapshot.frames import FrameWriter, read_frames

RUN = Path("run.tps")


def started(kind=Plain, **options):
    problem = kind.random(1, 20, 100)
    solve(problem, checkpoint=RUN, budget=Budget(steps=40), **options)
    return problem, RUN.read_bytes()


def assert_refuses(problem, content, phrase, **options):
    RUN.write_bytes(content)
    with pytest.raises(InputError, match=phrase) as refusal:
        solve(problem, checkpoint=RUN, **options)
    assert "\n" not in str(refusal.value)
    assert RUN.read_bytes() == content and os.listdir() == [RUN.name]


def reframed(change):
    """The snapshot with its frames changed, and checksums to match."""
    with open(RUN, "rb") as file:
        frames = list(read_frames(file))
    with open(RUN, "wb") as file:
        writer = FrameWriter(file)
        for kind, payload in frames:
            if (payload := change(kind, payload)) is not None:
                writer.write(kind, payload)
    return RUN.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_any_cut_or_flipped_bit_is_refused(kind):
    (problem, content), generator = started(kind), random.Random(0)
    for place in [*range(24), *generator.sample(range(len(content)), 80), len(content) - 1]:
        assert_refuses(problem, content[:place], r"run\.tps")
        flipped = bytearray(content)
        flipped[place] ^= 1 << generator.randrange(8)
        assert_refuses(problem, bytes(flipped), r"run\.tps")
    assert_refuses(problem, content + b"\0", "follows its end")


def test_a_newer_or_foreign_file_is_refused():
    problem, content = started()
    assert_refuses(problem, content[:9] + b"\x7f" + content[10:], "newer tpstream")
    assert_refuses(problem, b"my thesis", "not a tpstream snapshot")
    assert_refuses(problem, b"my thesis", "will not be overwritten", fresh=True)


def test_another_question_is_refused_with_the_difference():
    problem, content = started()
    assert_refuses(replace(problem, room=7), content, "another instance")
    assert_refuses(Binary(), content, "Plain, not Binary")
    assert_refuses(problem, content, "all_optima", all_optima=True)
    assert_refuses(problem, content, "cutoff = None, not 5", cutoff=5)
    assert solve(problem, checkpoint=RUN, cutoff=-5000, fresh=True, budget=Budget(steps=1)).steps <= 1


def test_a_declared_size_is_checked_before_memory_is_taken():
    problem, content = started()
    assert_refuses(problem, content[:22] + b"\xff" * 4 + content[26:], "runs past the end")
    RUN.write_bytes(content)
    assert_refuses(problem, reframed(lambda kind, old: b"\xdd\x7f\xff\xff\xff" if kind == "node" else old), "not valid")


def test_missing_nodes_are_noticed_even_with_good_checksums():
    problem, _ = started()
    assert_refuses(problem, reframed(lambda kind, old: None if kind == "node" else old), "damaged")


@pytest.mark.parametrize("lost", ["sols", "domi", "hist"])
def test_so_is_any_other_missing_frame(lost):
    """Without its `sols`, a run would call its list of the optima complete."""
    problem = Plain.random(1, 20, 100)
    solve(problem, checkpoint=RUN, select="depth", all_optima=True, budget=Budget(steps=40))
    content = reframed(lambda kind, old: None if kind == lost else old)
    assert_refuses(problem, content, "its trailer counts", all_optima=True)


def test_a_damaged_instance_is_refused_though_the_run_has_its_own():
    problem = problem_from("flowshop", "job,Saw,Drill,Paint\nchair,3,4,1\ntable,2,5,6\n")
    solve(problem, checkpoint=RUN, budget=Budget(steps=0))
    with open(RUN, "rb") as file:
        payload = next(payload for kind, payload in read_frames(file) if kind == "inst")
    damaged = RUN.read_bytes().replace(payload, payload[:-1] + bytes([payload[-1] ^ 1]))
    assert_refuses(problem, damaged, "fails its checksum")


def test_states_of_another_layout_are_refused(monkeypatch):
    problem, content = started()
    monkeypatch.setattr(Plain, "state_layout", 2)
    assert_refuses(problem, content, "state layout version is 1, not 2", accept_changed_code=True)


def test_a_state_is_checked_before_a_kernel_indexes_with_it():
    problem, _ = started(Compiled)
    wild = np.int64(10**9).tobytes() + bytes(24)
    assert_refuses(problem, reframed(lambda kind, old: old[:-32] + wild if kind == "node" else old), "does not fit")


def test_the_header_reads_with_msgpack_alone():
    started()
    with open(RUN, "rb") as file:
        items = msgpack.Unpacker(file)
        assert (next(items), next(items)) == ("tpstream", 2)
        kind, checksum, payload = next(items)
    assert (kind, checksum) == ("head", zlib.crc32(b"head" + payload))
    assert msgpack.unpackb(payload)["result"]["steps"] == 40


def test_a_save_is_synced_then_renamed_then_its_folder_synced(monkeypatch):
    calls, fsync, rename = [], os.fsync, os.replace
    monkeypatch.setattr(
        os,
        "fsync",
        lambda file: calls.append("folder" if os.path.isdir(file) else os.fstat(file).st_size) or fsync(file),
    )
    monkeypatch.setattr(os, "replace", lambda *paths: calls.append("rename") or rename(*paths))
    _, content = started()
    assert calls == [len(content), "rename", "folder"]  # no byte was still in a buffer


def test_a_full_disk_keeps_the_old_snapshot_and_is_tried_again(monkeypatch, capsys):
    solve(Binary(), checkpoint=RUN, budget=Budget(steps=5))
    old, kept, fsync = RUN.read_bytes(), [], os.fsync

    def full_twice(file):
        if len(kept) < 2:
            kept.append(RUN.read_bytes())
            raise OSError(errno.ENOSPC, "No space left on device")
        fsync(file)

    monkeypatch.setattr(os, "fsync", full_twice)
    solve(Binary(), checkpoint=RUN, checkpoint_every=0, consumers=[lambda event: event.event == "checkpoint"])
    assert kept == [old, old] and tpstream.inspect(RUN).steps > 5 and os.listdir() == [RUN.name]
    assert "No space left on device; the earlier snapshot is kept" in capsys.readouterr().err


@pytest.mark.slow
def test_an_unwritable_path_is_reported_before_the_search():
    Path("file").touch()
    done = command("solve", ROOT / "tests/toys.py:Binary", "--checkpoint", "file/run.tps")
    assert_refused(done, "cannot save to file/run.tps")


def test_what_a_dead_process_left_is_cleaned_up():
    problem, _ = started()
    Path("run.tps.lock").touch()
    for draft in "run.tps.saving", "run.tps~0123abcd.saving":
        Path(draft).write_bytes(b"half")
    assert solve(problem, checkpoint=RUN).status == "optimal"
    assert os.listdir() == [RUN.name]
