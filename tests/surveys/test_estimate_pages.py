import re

import numpy as np
import pytest

from surveys.kinds.items import is_answered
from surveys.kinds.measures import Measure
from surveys.kinds.ranges import draw_ranges
from surveys.methods.estimates import LINEAR, LOG, LOG_ODDS
from surveys.models import Question, Response
from surveys.services import answering, panels
from surveys.services.estimates import load_estimates
from tests.support import draft, invite, respond
from tests.surveys.estimating import add_estimate, set_rules, text_of, typed
from tests.surveys.test_expert_pages import fields_of, press

RATED = {"q0": 1, "q1": 2}
GOOD = typed(3, "1e-4", "1 in 500", "2%")


@pytest.fixture
def link(study):
    """To a study whose slot 3 is a required estimate, and slot 4 an optional one."""
    add_estimate(study, "Hose rupture")
    add_estimate(study, "Lightning", "Ignition", "frequency")
    return invite(study)


def stored():
    return Response.objects.latest("pk")


def say(client, link, slot, *texts, language="en"):
    posted = {"go": "say", "key": f"q{slot}"} | typed(slot, *texts)
    return client.post(f"{link.path}1/?lang={language}", posted)


def test_the_whole_way_beside_ratings_without_javascript(client, study, link):
    assert "each of 3 events is. You will estimate 2 quantities" in client.get(link.path).text
    draft(link)
    page = client.get(link.path, follow=True)
    assert "A practice question" in page.text
    page = press(client, page)
    assert re.findall(r'name="(e3-\d)"', page.text) == ["e3-0", "e3-2", "e3-1"]
    page = press(client, page, **RATED)
    assert "Please give an estimate." in page.text
    page = press(client, press(client, page, **GOOD), go="back")
    assert "0.002 (0.2%), or 1 in 500" in page.text
    assert "90% sure that it lies between 0.0001 and 0.02" in page.text
    assert '<svg class="range"' in page.text
    page = press(client, press(client, page), go="skip")
    assert "Low 0.0001; Best 0.002; High 0.02 (probability)" in page.text
    assert "Thank you" in press(client, page, go="submit").text
    assert load_estimates(study.questionnaire).values[0, 0].tolist() == [1e-4, 0.002, 0.02]
    assert (stored().answers, stored().answered) == ("12", 3)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (("0.1", "", ""), "does not count yet"),
        (("0.1", "", "0.05"), "“High” must be greater than “Low”"),
        (("1 in 10", "1 in 50", "1 in 500"), "greater than “Low”. Note that 1 in 500 is less"),
        (("1", "3", "3"), "“High” must be greater than “Best”"),
        (("0", "1", "2"), "must be above 0"),
        (("1", "2", "1,000"), "Write 1 or 1000."),
        (("1", "2", "1e200"), "too large or too small"),
        (("<b>", "2", "3"), "not a number that we can read"),
    ],
)
def test_a_wrong_estimate_is_kept_and_stops_even_an_optional_section(client, link, texts, message):
    draft(link, **RATED, **GOOD)
    page = press(client, client.get(link.path + "2/"), go="skip", **typed(4, *texts))
    assert "finish or correct this estimate" in page.text
    assert message in client.get(link.path + "2/").text
    assert message in say(client, link, 4, *texts).text
    assert "<b>" not in page.text
    assert (stored().estimates["4"], stored().answered) == ({"typed": list(texts)}, 3)
    review = press(client, client.get(link.path + "review/"), go="submit")
    assert "Lightning Needs correcting" in text_of(review)
    assert stored().submitted_at is None
    review = press(client, client.get(link.path + "2/"), **typed(4, "", "", ""))
    assert "Thank you" in press(client, review, go="submit").text
    assert list(stored().estimates) == ["3"]


@pytest.mark.parametrize("scale", [LOG, LINEAR, LOG_ODDS])
def test_a_probability_lies_within_0_and_1_on_any_scale(scale):
    faults = Measure(scale, "probability").examine(["-0.1", "0.5", "5"]).faults
    assert [bool(fault) for fault in faults] == [True, False, True]


@pytest.mark.parametrize(
    ("quantity", "unit", "text", "value"),
    [
        ("frequency", "", "once in 500 years", 0.002),
        ("frequency", "", "3 times in 10 years", 0.3),
        ("frequency", "", "Twice a year", 2),
        ("frequency", "", "2/yr", 2),
        ("frequency", "", "每500年一次", 0.002),
        ("frequency", "", "每年2次", 2),
        ("frequency", "", "2 a month", None),
        ("frequency", "", "1 in 500 hours", None),
        ("failure-rate", "", "1 in 50,000 hours", 2e-5),
        ("failure-rate", "", "2e-5 per hour", 2e-5),
        ("failure-rate", "", "1 per month", None),
        ("probability", "", "once in 500 years", None),
        ("", "‰", "5‰", 5),
        ("", "N", "2 million", 2e6),
        ("", "hours", "12 Hours", 12),
        ("", "hours", "12 days", None),
    ],
)
def test_a_value_may_be_typed_with_its_own_unit_but_no_other(quantity, unit, text, value):
    assert Measure(LOG, quantity, (unit, "")).examine([text]).values == [value]


def test_a_unit_of_percent_means_the_same_in_both_languages(client, study, link):
    slot = add_estimate(study, "Fill", scale=LINEAR, unit="share", unit_zh="%", is_rate=False)
    draft(link, **typed(slot, "5", "10%", "1 in 5"))
    assert stored().estimate_at(slot) == [5, 10, 20]


def test_values_are_said_back_in_their_unit_and_language(client, study, link):
    set_rules(study, unit="per transfer", unit_zh="每次转运")
    hourly = add_estimate(study, "Pump", quantity="failure-rate")
    depth = add_estimate(study, "Depth", scale=LINEAR, unit="m", unit_zh="米", is_rate=False)
    draft(link)
    for slot, text, english, chinese in [
        (3, "3e-7", "3×10⁻⁷, or about 1 in 3.3 million", "3×10⁻⁷，即约330万分之一"),
        (3, "", "Unit: probability per transfer", "单位： 概率，每次转运"),
        (4, "1/50", "0.02 a year, or once in 50 years", "每年 0.02 次，即每50年一次"),
        (hourly, "2e-5", "2×10⁻⁵ an hour, or once in 50,000 hours", "每5万小时一次"),
        (depth, "-1.5万", "−15,000 m", "−15,000 米"),
    ]:
        assert english in text_of(say(client, link, slot, text))
        assert chinese in text_of(say(client, link, slot, text, language="zh-hans"))
    assert stored().estimates == {}
    assert say(client, link, 0, "1").status_code == 404


def test_further_levels_are_asked_after_the_best_value(client, study, link):
    set_rules(study, stored_levels=[0.1, 0.25, 0.5, 0.75, 0.9])
    draft(link, **typed(4, *"12345"))
    page = client.get(link.path + "2/")
    assert re.findall(r'name="e4-(\d)"', page.text) == list("04213")
    assert "75% value There is a 25% chance that the true value is above" in text_of(page)
    assert "80% sure" in page.text
    assert stored().estimate_at(4) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("scale", [LOG, LINEAR, LOG_ODDS])
def test_a_picture_keeps_its_range_and_ticks_in_order_and_in_view(scale):
    random = np.random.default_rng(1)
    for width in (1e-6, 1e-2, 1, 10):
        for _ in range(25):
            values = scale.back(np.sort(random.normal(random.normal(0, 3), width, 3))).tolist()
            picture = draw_ranges(Measure(scale, ""), {"You": values}, 1)
            (bar,), places = picture.bars, [tick.x for tick in picture.ticks]
            assert 20 <= bar.low <= bar.best <= bar.high <= 300
            assert places == sorted(places)
            assert 20 <= places[0] <= places[-1] <= 300
            assert len({tick.label for tick in picture.ticks}) == len(places)


def test_a_range_is_drawn_to_its_scale():
    picture = draw_ranges(Measure(LOG, ""), {"You": [1e-3, 1e-2, 1]}, 1)
    places = {tick.label: tick.x for tick in picture.ticks}
    assert picture.bars[0][1:4] == (places["0.001"], places["0.01"], places["1"])
    assert places["1"] - places["0.01"] == 2 * (places["0.01"] - places["0.001"])


def test_typing_replaces_cannot_judge_and_ticking_sets_the_values_aside(client, link):
    draft(link, **RATED, q3="?")
    press(client, client.get(link.path + "1/"), q3=["", "?"], **GOOD)
    assert (stored().answers, stored().estimate_at(3)) == ("12", [1e-4, 0.002, 0.02])
    press(client, client.get(link.path + "1/"), q3=["", "?"], **GOOD)
    assert (stored().answers, stored().estimates["3"]) == ("12.?", {"typed": [*GOOD.values()]})
    press(client, client.get(link.path + "1/"), q3="", **GOOD)
    assert (stored().answered, stored().estimate_at(3)) == (3, [1e-4, 0.002, 0.02])


def test_an_estimate_takes_no_term_and_a_rating_no_values(study, link):
    with pytest.raises(answering.Refused):
        draft(link, q3=2)
    assert draft(link, **typed(0, "1", "2", "3")).estimates == {}
    draft(link, **typed(3, "0."))
    assert [is_answered(study.questionnaire, slot) for slot in (0, 3, 4)] == [False, True, False]


def test_late_and_stale_saves_do_not_replace_a_newer_value(client, link):
    draft(link, **GOOD)
    stale, fresh = client.get(link.path + "1/"), client.get(link.path + "1/")
    client.post(link.path + "save/", fields_of(fresh, sequence=2, **{"e3-2": "0.5"}))
    client.post(link.path + "save/", fields_of(fresh, sequence=1, **{"e3-2": "0.4"}))
    reply = client.post(link.path + "save/", fields_of(stale, **{"e3-2": "0.3", "e3-0": "1e-5"}))
    assert reply.json()["newer"] == {"e3-2": "0.5"}
    assert stored().estimate_at(3) == [1e-5, 0.002, 0.5]


def test_a_save_is_one_read_and_one_write(client, link, django_assert_num_queries):
    draft(link, **GOOD, r3="Old hoses")
    page = client.get(link.path + "1/")
    with django_assert_num_queries(2) as rating:
        client.post(link.path + "save/", fields_of(page, q0=4))
    with django_assert_num_queries(2):
        client.post(link.path + "save/", fields_of(page, **{"e3-2": "0.5"}))
    assert "estimates" not in rating[1]["sql"]
    assert (stored().answers, stored().reasons) == ("4", {"3": "Old hoses"})
    assert stored().estimate_at(3) == [1e-4, 0.002, 0.5]


def test_the_link_resumes_at_an_unfinished_estimate(client, link):
    draft(link, **RATED, **GOOD)
    draft(link, **typed(4, "1"))
    assert client.get(link.path).url.startswith(link.path + "2/")


@pytest.mark.parametrize(
    ("texts", "lesson"),
    [
        (("0.1%", "1%", "5%"), "1 in 65. It lies within your range. Answer"),
        (("10%", "20%", "30%"), "outside your range"),
        (("1e-9", "1%", "0.9"), "says little"),
        (("1%", "", ""), "Give every value"),
    ],
)
def test_the_practice_question_gives_feedback_and_stores_nothing(client, link, texts, lesson):
    draft(link)
    values = {f"practice-{level}": text for level, text in enumerate(texts)}
    page = press(client, client.get(link.path + "practice/"), go="try", **values)
    assert lesson in page.text
    assert f'value="{texts[0]}"' in page.text
    assert press(client, page, **values).context["page"].step == "1"
    assert (stored().answers, stored().estimates) == ("", {})


def test_ratings_alone_have_no_practice(client, study):
    invitation = invite(study)
    draft(invitation)
    page = client.get(invitation.path + "practice/", follow=True)
    assert page.context["visit"].steps == ["welcome", "background", "1", "2", "review"]
    assert "estimates.js" not in page.text


def test_a_further_round_starts_from_the_last_estimate_beside_the_panels(client, study, link):
    respond(study, link, **RATED, **GOOD, **typed(4, *"123"), r3="Old hoses")
    respond(study, **RATED, **typed(3, "1e-3", "0.004", "0.005"), **typed(4, *"456"))
    respond(study, **RATED, **typed(3, "1e-5", "0.003", "0.1"), q4="?")
    excluded = respond(study, **RATED, **typed(3, "0.7", "0.8", "0.9"), **typed(4, *"789"))
    panels.set_exclusion(excluded, None, "Guessed")
    code = Question.objects.get(slot=3).code
    panels.start_round(study.questionnaire, [code])
    ranges = study.questionnaire.rounds.get(number=2).ranges
    assert ranges == {"3": {"experts": 3, "values": [1e-4, 0.003, 0.02]}}

    client.post(link.path, {"agree": ""})
    page = client.get(link.path + "1/")
    assert page.context["visit"].steps == ["welcome", "background", "1", "review"]
    assert all(text in page.text for text in ('value="1 in 500"', "Old hoses", "The panel"))
    assert "Your last answer: Low 0.0001; Best 0.002; High 0.02" in text_of(page)
    assert "The median of 3 experts: Low 0.0001; Best 0.003; High 0.02" in text_of(page)
    assert "Valve failure" not in page.text
    respond(study, link, q3="?")
    assert load_estimates(study.questionnaire).answered[0].tolist() == [False, True]
    assert load_estimates(study.questionnaire, 1).answered[0].tolist() == [True, True]


def test_no_page_differs_by_whether_a_question_is_a_seed(client, admin, study, link):
    study.questionnaire.sections.update(shuffled=True)
    for expert in (link, None, None):
        respond(study, expert, **RATED, **GOOD)
    panels.start_round(study.questionnaire)
    draft(link)

    def pages():
        steps = ("welcome", "1", "2", "review")
        seen = [client.get(f"{link.path}{step}/") for step in steps]
        seen += [admin.get(study.url("preview", step)) for step in (*steps, "practice")]
        seen += [admin.get(study.url("blank-form")), say(client, link, 3, *GOOD.values())]
        assert {page.status_code for page in seen} == {200}
        return [re.sub(r'"(writer|csrfmiddlewaretoken)" value="\w+"', "", p.text) for p in seen]

    before = pages()
    Question.objects.filter(slot=3).update(known=0.731, code="SEED1")
    assert pages() == before


def test_the_preview_and_the_paper_form_ask_estimates(admin, study, link):
    url = study.url("preview", "1")
    assert "Hose rupture" in admin.get(url).text
    assert "1 in 500" in admin.post(url, {"go": "say", "key": "q3"} | GOOD).text
    paper = admin.get(study.url("blank-form"))
    assert "Estimates Low High Best I can't judge this Lightning Unit: times a year" in text_of(
        paper
    )
    assert paper.text.count('<td class="value">') == 2 * 3
    assert not Response.objects.exists()
