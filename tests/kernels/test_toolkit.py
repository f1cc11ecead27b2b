"""The public toolkit, against Python's sets and numpy."""

import pickle
from random import Random

import numba
import numpy as np
import pytest

from tpstream import kernels
from tpstream.kernels import bare, bitset, copy_into, kernel, random, trailing_zeros, vectors


@kernel
def listed(words):
    return [member for member in bitset.members(words)]  # noqa: C416


@bare
def pairs(words):
    total = 0
    for one in bitset.members(words):
        for other in bitset.members(words):
            total += one < other
    return total


@pytest.mark.slow_except("uint64")
@pytest.mark.parametrize("dtype", [np.int64, np.uint64, np.int8])
def test_a_bit_set_behaves_as_a_set(dtype):
    rng, size, expected = Random(1), 128, set()
    words, evens = bitset.new(size, dtype=dtype), bitset.new(size, range(0, size, 2), dtype)
    assert len(words) == bitset.words_for(size, dtype) == bitset.words_for(size + 1, dtype) - 1
    for turn in range(600):
        member = rng.choice([0, 7, 63, 64, 127, rng.randrange(size)])
        assert bitset.contains(words, member) == (member in expected)
        assert bitset.next_member(words, member) == min((m for m in expected if m >= member), default=-1)
        change = "add" if rng.random() < turn / 600 else "discard"
        getattr(bitset, change)(words, member), getattr(expected, change)(member)
        assert listed(words) == bitset.members(words) == sorted(expected)
        assert bitset.count(words) == len(expected)
        assert bitset.is_subset(words, evens) == all(m % 2 == 0 for m in expected)
    assert pairs(words) == len(expected) * (len(expected) - 1) // 2
    assert (words == bitset.new(size, expected, dtype)).all()
    assert bitset.next_member(words, size) == -1


@pytest.mark.parametrize("member", [-1, 64])
def test_a_member_out_of_range_is_an_error(member):
    for call in lambda: bitset.add(bitset.new(64), member), lambda: bitset.new(64, [member]):
        with pytest.raises(IndexError):
            call()


def test_a_bit_set_needs_integers():
    with pytest.raises(numba.TypingError, match="a row of integers"):
        bitset.count(np.zeros(2))


def test_random_numbers_are_splitmix64():
    """The first output for the seed 0 is 0xE220A8397B1DCDAF."""
    assert random.uniform(random.generator(0)) == (0xE220A8397B1DCDAF >> 11) / 2**53
    state = random.generator(1)
    assert {random.randrange(state, 5) for _ in range(100)} == set(range(5))


def mixed(numbers, out):
    one, other = vectors.load(numbers, 1), vectors.load_splat(numbers, 0)
    above = one > other
    vectors.store(out, 0, vectors.maximum(one, other) + (vectors.splat(numbers, 3) & above))
    copy_into(out[-2:], numbers[:2])
    return vectors.bitmask(above), vectors.reduce_max(one - other), trailing_zeros(vectors.bitmask(above))


@pytest.mark.parametrize("function", [mixed, bare(mixed)], ids=["python", "compiled"])
def test_vectors(function):
    numbers, out = np.array([4, 1, -9, 7, 4, 5, 0, 2, 8], np.int32), np.zeros(10, np.int32)
    assert function(numbers, out) == (0b10010100, 4, 2)
    assert out.tolist() == [4, 4, 10, 4, 8, 4, 4, 11, 4, 1]


def total(numbers):
    return vectors.reduce_add(vectors.load(numbers, 0))


@pytest.mark.parametrize("function", [total, bare(total)], ids=["python", "compiled"])
def test_a_sum_of_lanes_does_not_wrap(function):
    assert function(np.array([-7, *[30_000] * 15], np.int16)) == 449_993


def test_vectors_refuse_floats():
    with pytest.raises(numba.TypingError, match="signed integers"):
        bare(mixed)(np.zeros(9), np.zeros(9))


def test_the_toolkit_can_be_sent_to_workers():
    assert pickle.loads(pickle.dumps(bitset.members)) is bitset.members


def test_the_exported_names():
    assert " ".join(kernels.__all__) == "bare bitset copy_into inline kernel random trailing_zeros vectors"
    assert " ".join(bitset.__all__) == "add contains count discard is_subset members new next_member words_for"
    assert " ".join(random.__all__) == "Generator generator randrange uniform"
    assert " ".join(vectors.__all__) == "BYTES bitmask load load_splat maximum reduce_add reduce_max splat store"


def test_a_checked_kernel_cannot_copy_past_the_end():
    copy = kernel(lambda target, source: copy_into(target, source))
    copy(target := np.zeros(2), np.ones(2))
    assert target.all()
    with pytest.raises(IndexError):
        copy(target, np.ones(3))
