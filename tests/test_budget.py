import pytest

from tpstream import Budget, InputError


@pytest.mark.parametrize(
    ("name", "spelling", "value"),
    [
        *(("time", *pair) for pair in [("90s", 90), ("2h", 7200), ("1:30:00", 5400), ("1h30m", 5400), (0.5, 0.5)]),
        *(("memory", *pair) for pair in [("2GB", 2 * 10**9), ("1.5 GiB", 3 << 29), ("500M", 500 << 20), (99, 99)]),
        *(("gap", *pair) for pair in [("1%", 0.01), ("0.05", 0.05), (0, 0)]),
    ],
)
def test_spellings(name, spelling, value):
    assert getattr(Budget(**{name: spelling}), name) == value


@pytest.mark.parametrize("name", ["time", "memory", "gap", "steps"])
@pytest.mark.parametrize("given", [-1, "soon", float("nan"), ""])
def test_nonsense_is_refused(name, given):
    with pytest.raises(InputError):
        Budget(**{name: given})
