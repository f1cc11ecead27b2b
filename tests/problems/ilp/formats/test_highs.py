"""Models that highspy holds in memory. HiGHS's readers also serve as a check on ours."""

import highspy
import pytest
from problems.ilp.formats.samples import contents
from problems.ilp.formats.writers import highs_model, random_model

from tpstream import load, solve
from tpstream.errors import InputError
from tpstream.snapshot.identity import fingerprint


def silent_highs():
    highs = highspy.Highs()
    highs.silent()
    return highs


def furniture(name="chairs"):
    highs = silent_highs()
    chairs, tables = highs.addIntegral(obj=3, name=name), highs.addIntegral(obj=5)
    highs.addConstrs(2 * chairs + 7 * tables <= 40, 3 * chairs + 2 * tables <= 25, tables <= chairs)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return highs


@pytest.mark.slow_except("mps")
@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_a_model_has_the_fingerprint_of_the_file_that_highs_read_it_from(suffix, tmp_path):
    path = str(tmp_path / f"model.{suffix}")
    for seed in range(0, 100, 2):
        highs_model(random_model(seed)).writeModel(path)
        highs = silent_highs()
        highs.readModel(path)
        assert fingerprint(load("ilp", highs)) == fingerprint(load("ilp", path)), seed


def test_every_form_of_a_model_is_the_same_problem(tmp_path):
    highs = furniture(name=None)
    forms = [highs.getLp(), highs.getModel()]
    fingerprints = {fingerprint(load("ilp", highs))}
    assert (highs.getLp().a_matrix_.format_, highs.getLp().col_names_) == (highspy.MatrixFormat.kRowwise, [])
    highs.ensureColwise()
    highs.writeModel(str(tmp_path / "model.mps"))
    fingerprints |= {fingerprint(load("ilp", form)) for form in [*forms, highs, tmp_path / "model.mps"]}
    assert len(fingerprints) == 1


def test_a_model_is_solved_under_its_names():
    result = solve(load("ilp", furniture()))
    assert (result.objective, result.solution) == (35, {"values": {"chairs": 5, "c1": 4}})
    assert load("ilp", furniture("c1")).instance.names == ("c1", "c_1")


def test_a_model_may_have_no_rows():
    highs = silent_highs()
    highs.addVariable(1, 1e30, 2)
    assert contents(load("ilp", highs).instance)[2:6] == (("c0",), [2], [1], [float("inf")])


def second_objective(highs):
    objective = highspy.HighsLinearObjective()
    objective.coefficients = [1, 0]
    highs.addLinearObjective(objective)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda highs: highs.passHessian(2, 1, highspy.HessianFormat.kTriangular, [0, 1, 1], [0], [2.0]), "quadratic"),
        (lambda highs: highs.changeColIntegrality(0, highspy.HighsVarType.kSemiContinuous), "chairs is semi-contin"),
        (lambda highs: highs.passColName(1, "chairs"), "same name, chairs"),
        (lambda highs: highs.changeColCost(0, 1e16), "below 1e15.*chairs"),
        (second_objective, "one objective"),
    ],
)
def test_what_a_file_may_not_hold_is_refused(change, message):
    highs = furniture()
    change(highs)
    with pytest.raises(InputError, match=message):
        load("ilp", highs)


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("col_cost_", [1], "2 values in col_cost_"),
        ("num_row_", 2, "row_lower_"),
        ("col_lower_", [0, float("nan")], "c1"),
    ],
)
def test_an_lp_whose_parts_do_not_fit_is_refused(field, value, message):
    lp = furniture().getLp()
    setattr(lp, field, value)
    with pytest.raises(InputError, match=message):
        load("ilp", lp)


def test_a_matrix_that_points_past_the_model_is_refused():
    lp = furniture().getLp()
    lp.a_matrix_.index_ = [9] * len(lp.a_matrix_.index_)
    with pytest.raises(InputError, match="a_matrix_"):
        load("ilp", lp)
