from playwright.sync_api import expect

from tests.browser.conftest import assert_accessible, follow, press
from tests.browser.test_admin import finish_job


def test_a_bow_tie_is_built_by_hand_and_its_path_read(admin_page, empty_study):
    page = admin_page

    def add(link, name, probability=None, **states):
        follow(page, link)
        page.get_by_label("Name").fill(name)
        if probability:
            page.get_by_label("Probability").fill(probability)
        for barrier, state in states.items():
            page.get_by_role("group", name=barrier).get_by_label(state).check()
        press(page, "Save")
        expect(page.locator(".details")).to_contain_text(name)

    page.goto(empty_study.url("model"))
    add("Start a fault tree or bow-tie", "Leak")
    add("Add a cause under it", "Valve failure", "0.02")
    add("Add a basic event", "Corrosion", "0.01")
    add("Add a barrier", "Ignition", "0.1")
    expect(page.get_by_text("not complete")).to_be_visible()
    add("Add a consequence", "Fire", Ignition="Fails")
    add("Add a consequence", "Spill", Ignition="Holds")
    expect(page.get_by_text("not complete")).to_have_count(0)
    left, right = (
        page.locator(".drawing .node", has_text=name).bounding_box()
        for name in ("Corrosion", "Fire")
    )
    assert left["x"] < right["x"]
    assert_accessible(page)

    press(page, "Work out the risk")
    finish_job(page)
    expect(page.locator(".drawing .node", has_text="Fire")).to_contain_text("2.98×10⁻³")
    page.locator(".drawing .node", has_text="Corrosion").click()
    expect(page.locator(".details")).to_contain_text("Birnbaum0.98")
    page.locator(".drawing .node", has_text="OR").filter(has_not_text="Corrosion").click()
    expect(page.locator(".drawing .node", has_text="Corrosion")).to_have_count(0)

    follow(page, "Paths")
    press(page, "Find the accident paths")
    finish_job(page)
    follow(page, "Fire")
    expect(page.locator(".lead-answer")).to_have_text(
        "Most likely path: Start → Valve failure → Leak → Ignition → Fire, "
        "2.0×10⁻³ (about 1 in 500)."
    )
