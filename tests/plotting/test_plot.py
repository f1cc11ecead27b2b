import io

import pytest
from matplotlib.figure import Figure
from support import problem_from
from toys import Binary

import tpstream


def test_the_figure_shows_the_run_and_the_schedule_with_names_as_text(tmp_path):
    shop = problem_from("flowshop", "job,Saw,$\\frac$\nchair,3,4.5\n$\\sqrt$,2,5\n")
    tpstream.solve(shop, checkpoint="run.tps")
    figure = tpstream.plot(tmp_path / "run.tps")
    history, gantt = figure.axes
    assert isinstance(figure, Figure) and figure.get_suptitle() == "Proved optimal: makespan 11.5."
    assert history.lines[0].get_ydata()[-1] == 11.5
    assert [label.get_text() for label in gantt.get_yticklabels()] == ["Saw", "$\\frac$"]
    figure.savefig(io.BytesIO())  # as mathematics, those names would raise


def test_a_users_problem_has_its_history_alone():
    result = tpstream.solve(Binary(3), checkpoint="run.tps")
    assert len(tpstream.plot("run.tps").axes) == 1
    with pytest.raises(tpstream.InputError, match="path of a checkpoint"):
        tpstream.plot(result)
