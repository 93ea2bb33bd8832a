"""A form that was left open, or sent twice, never changes a number without a word."""

import re

import pytest

from riskmodels.services import advice_settings
from tests.riskmodels.test_advice_pages import TOLERABILITY
from tests.riskmodels.test_pages import BOW_TIE, analyse
from tests.riskmodels.test_workbench import model
from tests.support import respond

CHANGED = "changed after you opened the page"
METHOD = {"method": "pool", "beta": 0.5, "criterion": 0.005}


@pytest.fixture
def bow_tie(study, upload):
    respond(study, q0=4, q1=2)
    upload(study.url("import-model"), file=BOW_TIE)
    return study


def opened_on(page):
    return {"opened_on": re.search(r'name="opened_on" value="(\w+)"', page.text)[1]}


@pytest.mark.parametrize(
    ("route", "query", "mine", "theirs"),
    [
        ("edit-event", "?id=c", {"label": "Spark", "probability": 0.1}, {"probability": 0.3}),
        ("costs", "", {"budget": 3, "cost-a": 2, "reduction-a": 50}, {"cost-a": 1}),
        ("tolerability", "", TOLERABILITY, {"hours_per_year": 4000}),
        ("method", "", METHOD, {"method": "sam"}),
    ],
)
def test_a_form_that_was_left_open_asks_once(admin, bow_tie, route, query, mine, theirs):
    url = bow_tie.url(route) + query
    first = opened_on(admin.get(url))
    assert admin.post(url, mine | theirs | first).status_code == 302
    their_values = opened_on(admin.get(url))

    refusal = admin.post(url, mine | first)
    assert CHANGED in refusal.text
    assert opened_on(admin.get(url)) == their_values
    assert admin.post(url, mine | opened_on(refusal)).status_code == 302
    assert opened_on(admin.get(url)) != their_values


@pytest.mark.parametrize("route", ["scale", "criteria", "texts", "kind", "target", "new-scenarios"])
def test_each_form_of_stored_values_says_what_it_was_opened_on(admin, bow_tie, route):
    url = bow_tie.url(route)
    assert opened_on(admin.get(url)) == opened_on(admin.get(url))


def test_a_cause_that_is_sent_twice_counts_once(admin, bow_tie):
    url = bow_tie.url("edit-event") + "?add=basic"
    cause = {"label": "Valve passes", "probability": 0.01, "feeds": "T"}
    admin.post(url, cause)
    assert "is there already" in admin.post(url, cause).text
    assert len(model(bow_tie).events["T"].inputs) == 3
    assert admin.post(url, cause | {"label": "Second valve passes"}).status_code == 302


def test_a_new_name_is_no_change_of_costs(admin, bow_tie):
    analyse(admin, bow_tie, "costs", **{"budget": 3, "cost-a": 2, "reduction-a": 50})
    admin.post(bow_tie.url("edit-event") + "?id=a", {"label": "Valve", "question": "X1"})
    assert advice_settings.current(bow_tie)["cost_labels"] == {"a": "Valve"}
    page = admin.get(bow_tie.url("advice")).text
    assert ("Out of date" in page, "the costs or the criteria" in page) == (True, False)
