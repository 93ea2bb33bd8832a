import numpy as np
import pytest

from elicitation.methods.rates import Method
from elicitation.methods.review import Measurement, Settings
from elicitation.methods.scale_check import check_scale
from elicitation.methods.units import Exposure
from elicitation.services import settings
from surveys.models import Questionnaire
from tests.elicitation.test_quantity_pages import latest, question
from tests.support import respond


def record(event, possibility, rate, **others):
    return {"event": event, "possibility": possibility, "rate": rate, "source": "Log", **others}


def records(possibilities, rates):
    return [record(f"X{i}", *pair) for i, pair in enumerate(zip(possibilities, rates, strict=True))]


@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_refitting_by_least_squares(seed):
    random = np.random.default_rng(seed)
    possibilities = random.uniform(0.1, 0.8, 3 + 3 * seed)
    powers = np.cbrt((1 - possibilities) / possibilities)
    logs = powers * np.log(1e-4) + random.normal(0, 0.5, len(powers))

    def fit(kept):
        return np.linalg.lstsq(powers[kept, None], logs[kept])[0][0]

    everyone = np.arange(len(powers))
    misses = [fit(everyone != index) * powers[index] - logs[index] for index in everyone]
    check = check_scale(records(possibilities.tolist(), np.exp(logs).tolist()), Settings())
    assert check["fitted_criterion"] == pytest.approx(np.exp(fit(everyone)))
    assert check["fitted_error"] == pytest.approx(np.exp(np.sqrt(np.mean(np.square(misses)))))
    present = np.log(0.005**powers) - logs
    assert check["error"] == pytest.approx(np.exp(np.sqrt(np.mean(present**2))))
    assert check["helps"]


def test_scatter_about_the_present_criterion_is_no_reason_to_fit():
    check = check_scale(records([0.5] * 3, [0.05, 0.0005, 0.006]), Settings())
    assert check["fitted_error"] > check["error"]
    assert "would not help" in check["verdict"]


def test_a_criterion_that_was_fitted_is_not_credited_with_its_own_fit():
    fitted = Settings(method=Method(criterion=0.001))
    check = check_scale(records([0.5] * 3, [0.01, 0.0001, 0.001]), fitted)
    assert check["error"] == pytest.approx(10 ** np.sqrt(2 / 3))
    assert "factor of 17." in check["verdict"]
    assert check["verdict"].startswith("3 events are too few to tell")
    assert "6.6" not in check["verdict"]


def test_other_quantities_are_converted_or_left_out_with_the_reason():
    given = [
        record("F", 0.5, None, quantity="frequency", frequency_per_year=0.248),
        record("H", 0.5, None, quantity="failure-rate", failures_per_hour=0.3),
        record("Zero", 0.5, 0.0),
        record("Unrated", None, 0.1),
        {"event": "Elicited", "possibility": 0.5, "rate": 0.005, "source": ""},
    ]
    quantities = {"F": "frequency", "H": "failure-rate"}
    check = check_scale(given, Settings(quantities=quantities, exposure=Exposure(5, 124)))
    assert [(e["event"], e["measured"]) for e in check["events"]] == [("F", pytest.approx(0.01))]
    reasons = {left["event"]: left["reason"] for left in check["left_out"]}
    assert list(reasons) == ["H", "Zero", "Unrated"]
    assert "1.5 in the study's unit" in reasons["H"]
    assert (check["fitted_criterion"], check["verdict"][-11:]) == (None, "There is 1.")
    without_hours = check_scale(given, Settings(quantities=quantities))
    assert "Give the hours" in without_hours["left_out"][0]["reason"]


def test_the_command_gives_it_with_measured_rates(cli, file):
    answers = file("expert,A,B,C\n1,Medium,Medium,Medium\n")
    measured = file("event,rate,source\nA,1e-4,Log\nB,2e-4,Log\nC,4e-4,Log\n", "measured.csv")
    result = cli("rates", answers, "--measured", measured, "--format", "json")
    assert result.json["scale_check"]["fitted_criterion"] == pytest.approx(2e-4)
    assert "Fitting the safety criterion would help" in result.err
    assert "scale_check" not in cli("rates", answers, "--format", "json").json


def measure(study, **rates):
    for code, rate in rates.items():
        settings.set_measurement(question(study, code), None, Measurement(rate, "Log"))
    return study.url("scale-check", latest(study).number)


def test_an_editor_adopts_the_fitted_criterion(study, admin):
    respond(study, q0=4, q1=4, q2=4)
    early = measure(study, X1=1e-4, X2=2e-4)
    assert "There are 2." in admin.get(early).text
    assert "takes 3 rated events" in admin.post(early, follow=True).text
    outdated = measure(study, X3=1e-2)
    url = measure(study, X3=4e-4)
    assert "nothing was changed" in admin.post(outdated, follow=True).text
    assert "were shown" not in admin.get(url).text
    Questionnaire.objects.update(shows_numbers=True, shown_criterion=0.005)
    page = admin.get(url).text
    assert "would help: with 2.00×10⁻⁴" in page
    assert "were shown each term as a number" in page
    for _ in range(2):
        assert "The safety criterion is 2.00×10⁻⁴" in admin.post(url, follow=True).text
    rate_set = latest(study)
    assert rate_set.records[0]["elicited_rate"] == pytest.approx(2e-4)
    assert "Use the fitted" not in admin.get(study.url("scale-check", rate_set.number)).text
