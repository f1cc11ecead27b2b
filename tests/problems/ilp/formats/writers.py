"""Random models, and other programs' writers for them. As a script: writers.py WRITER FOLDER COUNT."""

import random
import sys
from math import inf
from pathlib import Path
from typing import NamedTuple

PLAIN = [f"v{number}" for number in range(9)]
AWKWARD = [
    *("NAME", "name", "RHS", "ROWS", "BOUNDS", "RANGES", "ENDATA", "MARKER", "OBJSENSE", "N", "UP"),
    *("bin", "end", "gen", "st", "max", "min", "bounds", "free", "binary", "int", "sos", "e1", "E"),
    *("x[0]", "x[1,2]", "y(a,b)", "z{3}", "t[-1]", "#1", "#lot", "*star", "$cash", "2nd", "3_a", "a.b", "größe"),
]


class Variable(NamedTuple):
    name: str
    #: No two are equal, so a cost identifies its variable whatever a writer makes of the name.
    cost: float
    lower: float
    upper: float
    integer: bool


class Row(NamedTuple):
    name: str
    terms: dict[int, float]
    lower: float
    upper: float


class Model(NamedTuple):
    maximise: bool
    offset: float
    variables: list[Variable]
    rows: list[Row]


def random_model(seed):
    """Odd seeds have awkward names."""
    chance = random.Random(seed)
    names, width = AWKWARD if seed % 2 else PLAIN, chance.randint(2, 8)
    bounds = [(0, inf), (0, 1), (0, 1), (0, 7), (-inf, inf), (-inf, 3), (-inf, -2), (-4, inf), (-5, -1), (2, 2), (1, 9)]
    costs = chance.sample([1, -1, 2, -3, 0.5, -1.5, 12, 1e-3, 250000], width)
    variables = [
        Variable(name, cost, *chance.choice(bounds), chance.random() < 0.6)
        for name, cost in zip(chance.sample(names, width), costs, strict=True)
    ]
    rows = []
    for name in chance.sample(names, chance.randint(1, 6)):
        columns = chance.sample(range(width), chance.randint(1, width))
        terms = {column: chance.choice([1, -1, 2, -7, 0.125, 1e-5, 3e6]) for column in columns}
        side = chance.choice([0, 1, -2, 4.5, 100])
        rows.append(Row(name, terms, *chance.choice([(side, inf), (-inf, side), (side, side), (side, side + 2.5)])))
    return Model(chance.random() < 0.5, chance.choice([0, 7.25, -0.75]), variables, rows)


def highs_model(model):
    import highspy

    highs = highspy.Highs()
    highs.silent()
    for column, variable in enumerate(model.variables):
        highs.addCol(variable.cost, variable.lower, variable.upper, 0, [], [])
        highs.changeColIntegrality(column, highspy.HighsVarType(variable.integer))
        highs.passColName(column, variable.name)
    for place, row in enumerate(model.rows):
        highs.addRow(row.lower, row.upper, len(row.terms), list(row.terms), list(row.terms.values()))
        highs.passRowName(place, row.name)
    highs.changeObjectiveOffset(model.offset)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize if model.maximise else highspy.ObjSense.kMinimize)
    return highs


def highspy(model, stem):
    for suffix in ".lp", ".mps":
        highs_model(model).writeModel(stem + suffix)


def _finite(side):
    return side if abs(side) < inf else None


def pulp(model, stem):
    import pulp

    problem = pulp.LpProblem("model", pulp.LpMaximize if model.maximise else pulp.LpMinimize)
    x = [
        pulp.LpVariable(name, _finite(lower), _finite(upper), "Integer" if integer else "Continuous")
        for name, _, lower, upper, integer in model.variables
    ]
    problem += pulp.lpDot([variable.cost for variable in model.variables], x)
    for name, terms, lower, upper in model.rows:
        total = pulp.lpSum(value * x[column] for column, value in terms.items())
        if lower > -inf:
            problem += (total == lower if lower == upper else total >= lower), name
        if lower < upper < inf:
            problem += total <= upper, name + "_upper" * (lower > -inf)
    problem.writeLP(stem + ".lp")
    problem.writeMPS(stem + ".mps")


def ortools(model, stem):
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("SCIP")
    x = [solver.Var(lower, upper, integer, name) for name, _, lower, upper, integer in model.variables]
    for variable, made in zip(model.variables, x, strict=True):
        solver.Objective().SetCoefficient(made, variable.cost)
    solver.Objective().SetOffset(model.offset)
    solver.Objective().SetOptimizationDirection(model.maximise)
    for name, terms, lower, upper in model.rows:
        row = solver.RowConstraint(lower, upper, name)
        for column, value in terms.items():
            row.SetCoefficient(x[column], value)
    Path(stem + ".lp").write_text(solver.ExportModelAsLpFormat(False), "utf-8")
    Path(stem + ".mps").write_text(solver.ExportModelAsMpsFormat(False, False), "utf-8")


def pyscipopt(model, stem):
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    x = [
        scip.addVar(name, "I" if integer else "C", _finite(lower), _finite(upper), cost)
        for name, cost, lower, upper, integer in model.variables
    ]
    (scip.setMaximize if model.maximise else scip.setMinimize)()
    scip.addObjoffset(model.offset)
    for name, terms, lower, upper in model.rows:
        total = pyscipopt.quicksum(value * x[column] for column, value in terms.items())
        scip.addCons(pyscipopt.ExprCons(total, _finite(lower), _finite(upper)), name)
    for suffix in ".lp", ".mps":
        scip.writeProblem(stem + suffix, verbose=False)


def swiglpk(model, stem):
    import swiglpk as glpk

    def kind(lower, upper):
        if lower == -inf:
            return glpk.GLP_FR if upper == inf else glpk.GLP_UP
        return glpk.GLP_LO if upper == inf else glpk.GLP_FX if lower == upper else glpk.GLP_DB

    problem = glpk.glp_create_prob()
    glpk.glp_term_out(0)
    glpk.glp_set_obj_dir(problem, glpk.GLP_MAX if model.maximise else glpk.GLP_MIN)
    glpk.glp_set_obj_coef(problem, 0, model.offset)
    for name, cost, lower, upper, integer in model.variables:
        column = glpk.glp_add_cols(problem, 1)
        glpk.glp_set_col_name(problem, column, name)
        glpk.glp_set_obj_coef(problem, column, cost)
        glpk.glp_set_col_kind(problem, column, glpk.GLP_IV if integer else glpk.GLP_CV)
        glpk.glp_set_col_bnds(problem, column, kind(lower, upper), lower, upper)
    for name, terms, lower, upper in model.rows:
        row, columns, values = glpk.glp_add_rows(problem, 1), glpk.intArray(20), glpk.doubleArray(20)
        for place, (column, value) in enumerate(terms.items(), 1):
            columns[place], values[place] = column + 1, value
        glpk.glp_set_row_name(problem, row, name)
        glpk.glp_set_row_bnds(problem, row, kind(lower, upper), lower, upper)
        glpk.glp_set_mat_row(problem, row, len(terms), columns, values)
    glpk.glp_write_lp(problem, None, stem + ".lp")
    glpk.glp_write_mps(problem, glpk.GLP_MPS_DECK if len(model.rows) % 2 else glpk.GLP_MPS_FILE, None, stem + ".mps")


if __name__ == "__main__":
    writer, folder, count = sys.argv[1:]
    for seed in range(int(count)):
        globals()[writer](random_model(seed), str(Path(folder, str(seed))))
