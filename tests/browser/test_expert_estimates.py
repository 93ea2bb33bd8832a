import pytest
from playwright.sync_api import expect

from surveys.models import Question, Response
from surveys.services import panels
from tests.browser.conftest import PHONE, assert_accessible, heading, option, press
from tests.support import draft, invite, respond
from tests.surveys.estimating import add_estimate, set_rules, typed

# These try the page and its scripts. What a save stores is tested on both databases elsewhere.
pytestmark = pytest.mark.own_database


@pytest.fixture
def invitation(site, study):
    add_estimate(study, "Hose rupture")
    Question.objects.update(help="During one transfer.")
    return invite(study)


@pytest.fixture
def phone(new_page, site, invitation):
    """On the page of the estimate, with the ratings beside it given."""
    draft(invitation, q0=1, q1=2)
    page = new_page(**PHONE)
    page.goto(f"{site}{invitation.path}1/")
    return page


def estimate(page):
    return page.locator(".estimate")


def box(page, name):
    return estimate(page).get_by_role("textbox", name=name)


def expect_saved(page):
    expect(page.locator("#save-state")).to_have_text("Saved")


def stored():
    return Response.objects.latest("pk")


def test_an_estimate_is_practised_typed_said_back_and_saved(new_page, site, invitation):
    draft(invitation)
    page = new_page(**PHONE)
    page.goto(site + invitation.path)
    box(page, "Low").focus()
    page.keyboard.type("1%\n10%\n1 in 20")
    expect(estimate(page)).to_contain_text("0.05 (5%), or 1 in 20")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("within your range")
    assert_accessible(page)

    press(page, "Next")
    expect(heading(page)).to_have_text("Equipment")
    box(page, "Low").fill("0,002")
    box(page, "High").fill("1 in 1,000")
    expect(estimate(page)).to_contain_text("“High” must be greater than “Low”")
    expect(box(page, "High")).to_have_attribute("aria-invalid", "true")
    press(page, "Next")
    expect(page.get_by_role("alert")).to_contain_text("need correcting")
    expect(box(page, "High")).to_have_value("1 in 1,000")
    assert_accessible(page)

    box(page, "High").fill("5%")
    box(page, "Best").fill("百分之一")
    expect(estimate(page).locator("svg")).to_be_visible()
    expect(estimate(page).locator(".error, [aria-invalid]")).to_have_count(0)
    expect_saved(page)
    assert stored().estimate_at(3) == [0.002, 0.01, 0.05]
    at_once = estimate(page).inner_text()
    page.reload()
    assert estimate(page).inner_text() == at_once


def test_values_typed_offline_are_checked_and_saved_later(phone):
    box(phone, "Low").fill("0.1")
    expect(estimate(phone)).to_contain_text("1 in 10")
    phone.context.set_offline(True)
    box(phone, "Low").fill("0.25")
    expect(estimate(phone)).to_contain_text("when the connection is back")
    expect(estimate(phone)).not_to_contain_text("1 in 10")
    phone.context.set_offline(False)
    expect(estimate(phone)).to_contain_text("1 in 4")
    expect_saved(phone)
    assert stored().estimates == {"3": {"typed": ["0.25", "", ""]}}


def test_cannot_judge_and_values_replace_each_other_across_two_pages(phone, new_page):
    laptop = new_page()
    laptop.goto(phone.url)
    estimate(phone).get_by_label("I can't judge this").check()
    box(phone, "High").fill("0.5")
    expect(estimate(phone).get_by_label("I can't judge this")).not_to_be_checked()
    expect_saved(phone)
    assert stored().answers == "12"
    estimate(phone).get_by_label("I can't judge this").check()
    estimate(phone).get_by_text("Reason", exact=True).click()
    box(phone, "Your reason").fill("Not my field")
    expect_saved(phone)

    option(laptop, "Valve failure", "I can't judge this").check()
    expect(estimate(laptop).get_by_label("I can't judge this")).to_be_checked()
    expect(box(laptop, "Your reason")).to_have_value("Not my field")
    expect(estimate(laptop)).to_contain_text("0.5 (50%)")
    assert stored().answers == "?2.?"


def test_a_further_round_with_numbers_and_reasons_is_accessible(new_page, site, study, invitation):
    set_rules(study, shows_numbers=True, shown_criterion=5e-3)
    for expert in (invitation, None, None):
        values = typed(3, "1e-7", "2e-4", "0.03")
        respond(study, expert, q0=2, q1="?", r0="Worn" * 40, r3="Old hoses", **values)
    Response.objects.update(shared_reasons=[0, 3])
    panels.start_round(study.questionnaire)
    draft(invitation)
    page = new_page(**PHONE)
    for address, text in (("1/?lang=zh-hans", "专家给出的理由"), ("review/", "Old hoses")):
        page.goto(site + invitation.path + address)
        expect(page.locator("main")).to_contain_text(text)
        assert_accessible(page)
