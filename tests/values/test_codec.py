import enum
import hashlib
import tracemalloc
from collections import Counter, deque
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import msgpack
import numpy as np
import pytest

import tpstream
from tpstream.values.codec import Decoder, digest, encode, encode_in_pieces


@dataclass(frozen=True, slots=True)
class Record:
    path: tuple
    cost: object = 0


class Pair(NamedTuple):
    left: object
    right: object


class Colour(enum.Enum):
    RED = 1


VALUES = [
    (None, True, 1, 1.0, -0.0, "é", b"\0", (), [()], float("inf")),
    frozenset([1, (2, 3)]),
    {(1, 2): {3}, 4: [5], None: {}, Fraction(1, 2): Decimal("0.10")},
    (2**64, -(2**63) - 1, 10**400, 2**64 - 1),
    Record((Pair(1, Record(())), Colour.RED), Fraction(-1, 3)),
    np.arange(6, dtype=np.int16).reshape(2, 3).T,
    (np.float32(1.5), np.int64(3), np.zeros(0, bool)),
    (Counter("aab"), deque([1], 3), range(2, 9, 3), 1j),
]


@dataclass(frozen=True)
class Carrying(tpstream.Problem):
    """Its answer is the state's cargo, as it is after the snapshots."""

    cargo: object

    def fingerprint(self):
        return 0

    def root(self):
        return 0, self.cargo

    def branch(self, state):
        return [(state[0] + 1, state[1])] * (state[0] < 3)

    def solution(self, state):
        return tpstream.Solution(0, state[1]) if state[0] == 3 else None


@pytest.mark.slow
@pytest.mark.parametrize("value", VALUES, ids=range(len(VALUES)))
def test_states_keep_their_types(value):
    tpstream.solve(Carrying(value), checkpoint="run.tps", budget=tpstream.Budget(steps=1))
    assert repr(tpstream.solve(Carrying(None), checkpoint="run.tps").solution) == repr(value)


@pytest.mark.slow
def test_a_long_linked_list_needs_no_recursion():
    chain = None
    for link in range(20_000):
        chain = link, chain
    (copy,) = Decoder(__name__).values(encode(chain))
    for link in reversed(range(20_000)):
        head, copy = copy
        assert head == link


@pytest.mark.slow
@pytest.mark.parametrize("cargo", [object(), lambda: 0, np.array([None]), bytearray(2)])
def test_a_state_that_cannot_be_saved_fails_before_the_first_step(cargo, tmp_path):
    events = []
    with pytest.raises(tpstream.InputError, match="unfit for a snapshot"):
        tpstream.solve(Carrying(cargo), checkpoint="run.tps", consumers=[events.append])
    assert not events and not list(tmp_path.iterdir())
    assert tpstream.solve(Carrying(cargo)).status == "optimal"


def test_a_file_causes_no_import():
    forged = encode(Pair(1, 2)).replace(b"Pair", b"Pain")
    with pytest.raises(tpstream.InputError, match="no loaded class"):
        list(Decoder(__name__).values(forged))


def test_a_digest_is_blind_to_the_order_of_a_set():
    assert list({0, 8}) != list({8, 0})
    assert digest({0, 8}) == digest({8, 0}) != digest({0, 9})


@pytest.mark.slow
@pytest.mark.parametrize("dtype", ["<i8", ">f8", "?", "<U3"])
def test_large_arrays_are_encoded_and_hashed_without_a_copy(dtype):
    large = np.arange(1_000_000).reshape(1000, 1000).astype(dtype)
    value = {"whole": large, "turned": large.T[::2], "at the edge": (np.ones(65535, "u1"), np.ones(65536, "u1"))}
    assert b"".join(encode_in_pieces(value)) == encode(value)
    own = large.astype(large.dtype.newbyteorder("<"))
    expected = hashlib.sha256(msgpack.packb([own.dtype.str, [1000, 1000], own.tobytes()])).hexdigest()
    tracemalloc.start()
    found, (_, peak) = digest(own), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert found == expected and peak < own.nbytes / 2


@pytest.mark.parametrize("limit", [511, 1024])
def test_what_is_packed_at_msgpacks_limit_of_depth_can_be_unpacked(limit):
    for depth in range(limit - 2, limit + 3):
        path = []
        for step in range(depth):
            path = step, path
        (path,), steps = Decoder().values(encode(path)), []
        while path:
            step, path = path
            steps.append(step)
        assert steps == list(reversed(range(depth)))
