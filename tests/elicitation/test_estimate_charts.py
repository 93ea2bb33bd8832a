"""What the pages and downloads of estimates show: ranges, units and flags."""

import csv
import io

import pytest

from surveys.services.estimate_imports import add_estimate_questions
from tests.elicitation.test_estimate_pages import QUESTIONS, A, B, answer, asked_in, computed


def test_a_fraction_is_not_shown_as_a_percentage(admin, empty_study):
    asked_in(empty_study, "%", typed=("0.1%", "0.2%", "0.4%"))
    for url in (empty_study.url("estimates", 1), empty_study.url("event", 1, 1)):
        assert "<strong>2.00×10⁻³</strong> per transfer, with" in admin.get(url).text


@pytest.mark.parametrize(("unit", "is_marked"), [("per demand", True), ("Per Transfer", False)])
def test_a_rate_in_another_unit_than_the_axis_is_marked(admin, empty_study, unit, is_marked):
    asked_in(empty_study, unit)
    page = admin.get(empty_study.url("rates")).text
    assert ("or as marked, log scale" in page) == is_marked
    assert (f'<span class="tag">{unit}</span>' in page) == is_marked


def test_a_seed_s_chart_has_the_scored_range_and_the_download_both_kinds(admin, study):
    add_estimate_questions(study.questionnaire, None, QUESTIONS)
    answer(study, A, q0=2, q1=4)
    answer(study, B, q0=6, q1=4)
    _, records = computed(study)
    table = admin.get(study.url("scores-table", 1, "csv") + "?table=panel").content
    rows = {row["question"]: row for row in csv.DictReader(io.StringIO(table.decode("utf-8-sig")))}
    assert float(rows["t"]["5%"]) == pytest.approx(2.17137e-5, rel=0.02)
    assert float(rows["t"]["low"]) == pytest.approx(records["t"]["low"])
    charts = admin.get(study.url("estimates", 1)).context["charts"]
    highs = {one["chart"].question.code: one["chart"].panel.values[2] for one in charts}
    assert highs["s1"] == f"{float(rows['s1']['95%']):.2f}" != f"{float(rows['s1']['high']):.2f}"


def test_a_rate_that_only_a_discredited_expert_gave_is_flagged(admin, study):
    add_estimate_questions(study.questionnaire, None, QUESTIONS)
    study.questionnaire.sections.update(required=False)
    answer(study, {code: A[code] for code in ("s1", "s2", "t")}, q0=2, q1=4)
    answer(study, B | {"s1": (3, 6, 9), "s2": (20, 40, 60), "t": (0.1, 0.2, 0.3)}, q0=6, q1=4)
    _, records = computed(study)
    assert (records["t"]["flags"], records["f"]["flags"]) == ("", "little-weight")
    assert "under a tenth of the weight estimated f" in admin.get(study.url("rates")).text
