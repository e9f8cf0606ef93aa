import pytest

from netfront import InputError
from netfront.formats.pipeline.reading import import_problem
from netfront.problems.pilot_power.model import PilotPowerModel
from tests.support.bad_jobs import pilot_power
from tests.support.files import workbook
from tests.support.jobs import model_of


def test_every_objective_and_the_details_of_a_worked_example():
    # At 10 W, b is heard 10 dB louder: it takes the second subscriber, and ties for the third.
    job = pilot_power(
        path_loss_db=[[100, 120], [100, 107], [100, 110], [150, 150]], levels_w=[10, 1], channel_limit_w=0.2
    )
    model = model_of(job)
    plan = model.encode({"powers": {"a": 1, "b": 10}})
    # The second needs 10^-1.6 × (1.8 × 10^0.7 + 0.4 × 10.8) = 0.34 W, and the last is lost in noise.
    assert model.score(plan).values == {"pilot_pollution": 0.5, "outage": 0.5, "reverse_link_penalty": 7 / 4}
    assert model.details(plan)["sectors"][1] == {"id": "b", "power_w": 10, "subscribers": 2, "outage": 1}
    with pytest.raises(InputError, match="2 W for sector 'a' is not one of levels_w"):
        model.encode({"powers": {"a": 2, "b": 10}})


@pytest.mark.parametrize(
    "content",
    [
        b"a,b\n100.5,120\n99,107\n",
        "Path loss\n\nSubscriber;a;b\nu1;100,5;120 dB\nu2;99;107\n".encode("utf-16"),
        workbook(loss=[[None, "a", "b"], [1, 100.5, 120], [2, 99, 107]]),
    ],
)
def test_a_loss_table_is_read_from_a_spreadsheet(content):
    problem, warnings = import_problem(PilotPowerModel.from_tables, [("loss", content)])
    assert (problem["sectors"], problem["path_loss_db"]) == (["a", "b"], [[100.5, 120], [99, 107]])
    assert "levels_w" in warnings[-1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"a,b\n1,2\n3\n", "line 3: 'b' is empty"), (b"a,b\n1,far\n", "line 2, 'b': 'far' is not")],
)
def test_a_ragged_or_non_numeric_table_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        import_problem(PilotPowerModel.from_tables, [("loss", content)])
