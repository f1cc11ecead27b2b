"""What other programs write comes back as the model that they were given."""

import subprocess
import sys
from importlib.util import find_spec
from math import inf

import pytest
from families import read_instance
from problems.ilp.formats import writers

MODELS = 120
#: What a writer leaves out of its files.
LOST = {
    ("pulp", "lp"): "offset",
    ("pulp", "mps"): "offset",
    ("swiglpk", "lp"): "offset",
    ("swiglpk", "mps"): "maximise",
}


def sides(terms, lower, upper):
    return [(sorted(terms), relation, side) for relation, side in ((">=", lower), ("<=", upper)) if abs(side) < inf]


def meaning(model):
    """With each variable known by its cost, and each side of a row on its own, as some writers split a range."""
    costs = [variable.cost for variable in model.variables]
    rows = [sides([(costs[j], a) for j, a in row.terms.items()], row.lower, row.upper) for row in model.rows]
    variables = sorted(variable[1:] for variable in model.variables)
    halves = sorted(half for row in rows for half in row)
    return {"maximise": model.maximise, "offset": model.offset, "variables": variables, "rows": halves}


def model_of(program):
    """Without the variables that writers add: one fixed at 1 for the constant, and a slack for each range."""
    parts = program.costs, program.lower, program.upper, program.integer
    variables = [writers.Variable(*fields) for fields in zip(program.names, *(p.tolist() for p in parts), strict=True)]
    own = [column for column, name in enumerate(program.names) if name != "Constant" and not name.startswith("~r_")]
    rows = []
    for row, name in enumerate(program.row_names):
        entries = slice(program.starts[row], program.starts[row + 1])
        terms = dict(zip(program.columns[entries].tolist(), program.coefficients[entries].tolist(), strict=True))
        slack = sum(variables[column].upper for column in terms if column not in own)
        terms = {own.index(column): value for column, value in terms.items() if column in own}
        rows.append(writers.Row(name, terms, program.row_lower[row], program.row_upper[row] + slack))
    offset = program.offset + sum(variable.cost for variable in variables if variable.name == "Constant")
    return writers.Model(program.maximise, offset, [variables[column] for column in own], rows)


@pytest.mark.slow
@pytest.mark.parametrize("writer", ["highspy", "pulp", "ortools", "pyscipopt", "swiglpk"])
def test_random_models_come_back(writer, tmp_path):
    if not find_spec(writer):
        pytest.skip(f"{writer} is not installed")
    # In a process of its own, as OR-Tools and highspy each bring a HiGHS.
    subprocess.run([sys.executable, writers.__file__, writer, tmp_path, str(MODELS)], check=True, capture_output=True)
    for seed in range(MODELS):
        for suffix in "lp", "mps":
            path, lost = tmp_path / f"{seed}.{suffix}", {LOST.get((writer, suffix)): None}
            found = meaning(model_of(read_instance("ilp", path)))
            assert found | lost == meaning(writers.random_model(seed)) | lost, path.read_text()
