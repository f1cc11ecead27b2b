import random

import pytest
from families import read_instance
from support import INSTANCES, needs_instances, read

from tpstream import InputError
from tpstream.problems.jobshop.verify import evaluate, sheet

PAIRS = "2 2\n0 3 1 2\n1 4 0 1\n"
TAILLARD = "Nb of jobs, Nb of Machines, seeds\n2 2 11 12 9 5\nTimes\n3 2\n4 1\nMachines\n1 2\n2 1\n"
LIBRARY = f"Two shops.\n++++\ninstance one\n++++\nA 1x1 shop\n1 1\n0 5\n++++\ninstance two\n++++\nA 2x2 shop\n{PAIRS}"
TABLE = "job,machine,duration\ndoor,saw,3\ndoor,paint,2\nshelf,paint,4\nshelf,saw,1\n"


def contents(shop):
    return shop.lengths.tolist(), shop.machines.tolist(), shop.times.tolist()


@pytest.mark.parametrize(
    "text",
    [
        PAIRS,
        "# a comment\n2 2\n1 3 2 2\n\n2 4 1 1",
        TAILLARD,
        TABLE,
        "Week 9\nNote;Time (min);Work Center;Order\n;3;saw;door\nx;2;paint;door\n;4;paint;shelf\n;1;saw;shelf\n",
        "job,step,machine,duration\ndoor,10,saw,3\nshelf,20,saw,1\nshelf,5,paint,4\ndoor,20,paint,2\n",
    ],
)
def test_every_layout_gives_the_same_shop(text):
    assert contents(read("jobshop", text)) == ([2, 2], [0, 1, 1, 0], [3, 2, 4, 1])


def test_one_of_several_instances_is_chosen():
    assert contents(read("jobshop", LIBRARY, "two")) == contents(read("jobshop", PAIRS))
    with pytest.raises(InputError, match=r"1 \(one\), 2 \(two\)"):
        read("jobshop", LIBRARY)


def test_jobs_may_differ_in_length_and_come_back():
    shop = read("jobshop", "2 2\n0 1.5\n1 2 0 0 1 3\n")
    assert (*contents(shop), shop.scale) == ([1, 3], [0, 1, 0, 1], [3, 4, 0, 6], 2)


def test_a_short_last_row_is_believed_only_if_its_line_ends():
    text = "3 2\n0 3 1 2\n1 4 0 1\n0 7"
    with pytest.raises(InputError, match=r"line 4: .* cut off"):
        read("jobshop", text)
    assert read("jobshop", text + "\n").lengths.tolist() == [2, 2, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n0 3 1 2\n", "line 2: line 1 promises 2 rows"),
        (PAIRS + "0 1 1 1\n", "line 4: line 1 promises 2 rows"),
        ("2 2\n0 3 1\n1 4 0 1\n", "line 2: expected 4 numbers"),
        ("2 2\n0 3 1 -2\n1 4 0 1\n", "line 2: .* not negative"),
        ("2 2\n0 3 1 nan\n1 4 0 1\n", "line 2: expected a number"),
        ("2 2\n0 3 1 2\n2 4 0 1\n", "line 3: expected a machine from 0 to 1"),
        ("99999999999 2\n0 3 1 2\n", "line 1: .* past the limit"),
        ("1 1\n0 1e30\n", "too large"),
        ("2001 1\n" + "0 1\n" * 2001, "2001 operations on one machine"),
        ("2 2 1 1 1\nprocessing times :\n1 2\n3 4\n", "solve it as flowshop"),
        ("job,machine,duration\n", "line 1: expected rows"),
        (TABLE + "shelf,,1\n", "line 6: expected the machine's name"),
        (TABLE + "shelf,Saw,1\n", "line 6: 'saw' and 'Saw' differ only in case"),
        (TABLE + "shelf.,saw,1\n", "line 6: 'shelf' and 'shelf.' differ only"),
        ("job,machine\ndoor,saw\n", "header such as job,machine,duration"),
        (TABLE + "shelf,saw,soon\n", "line 6: expected a duration"),
    ],
    ids=lambda text: text[:30],
)
def test_a_faulty_file_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        read("jobshop", text)


@pytest.mark.slow
@pytest.mark.parametrize("text", [PAIRS, TAILLARD, LIBRARY, TABLE], ids=["pairs", "taillard", "library", "table"])
def test_any_bytes_give_a_shop_or_a_clean_error(text, tmp_path):
    chance, path = random.Random(0), tmp_path / "shop"
    pieces = [b"", b"0", b"9" * 30, b"-", b".", b",", b";", b" ", b"\n", b'"', b"#", b"e9", b"\xff", "²".encode()]
    for _ in range(400):
        content = bytearray(text.encode())
        for _ in range(chance.randint(1, 4)):
            place = chance.randrange(len(content) + 1)
            content[place : place + chance.randrange(4)] = chance.choice(pieces)
        path.write_bytes(content)
        try:
            read_instance("jobshop", path, "2" if text == LIBRARY else None)
        except InputError as error:
            assert str(path) in str(error)


@needs_instances
def test_the_public_layouts_agree():
    folder = INSTANCES / "jobshop"
    assert contents(read_instance("jobshop", folder / "jobshop1.txt", "orb07")) == contents(
        read_instance("jobshop", folder / "orb07")
    )
    assert contents(read_instance("jobshop", folder / "tai015_15.txt", 1)) == contents(
        read_instance("jobshop", folder / "ta01")
    )


def test_names_reach_the_answer():
    shop = read("jobshop", TABLE)
    answer = shop.answer([0, 4, 0, 4])
    assert answer["names"] == {"jobs": ["door", "shelf"], "machines": [["saw", "paint"], ["paint", "saw"]]}
    assert evaluate(shop, answer) == 6
    assert sheet(shop, answer).rows[1] == ("door", "paint", 4, 6)


@pytest.mark.parametrize(
    ("starts", "message"),
    [
        (None, 'no list "starts"'),
        ([[0, 4]], "each of the 2 jobs"),
        ([[0, 4], [0]], "job shelf needs a list of 2"),
        ([[0, 4], [-1, 4]], "not a start time"),
        ([[0, 4], [float("nan"), 4]], "not a start time"),
        ([[0, 4], [False, 4]], "not a start time"),
        ([[0, 4], [0, 3.5]], "operation 1 of job shelf starts before"),
        ([[0, 3], [0, 4]], "overlap on machine paint"),
    ],
)
def test_the_verifier_says_what_is_wrong(starts, message):
    with pytest.raises(ValueError, match=message):
        evaluate(read("jobshop", TABLE), {"starts": starts})


def test_a_float_stands_for_the_decimal_next_to_it():
    shop = read("jobshop", "1 1\n0 0.1 0 0.2 0 0.1\n")
    assert evaluate(shop, {"starts": [[0, 0.1, 0.1 + 0.2]]}) == 4
    with pytest.raises(ValueError, match="starts before"):
        evaluate(shop, {"starts": [[0, 0.1, 0.2999999]]})


def test_an_operation_of_length_zero_may_not_interrupt_another():
    shop = read("jobshop", "2 1\n0 2\n0 0\n")
    assert [evaluate(shop, {"starts": [[0], [start]]}) for start in (0, 2)] == [2, 2]
    with pytest.raises(ValueError, match="overlap"):
        evaluate(shop, {"starts": [[0], [1]]})
