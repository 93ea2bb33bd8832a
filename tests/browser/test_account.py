from playwright.sync_api import expect

from tests.browser.conftest import assert_accessible, follow, heading, press
from tests.support import respond, run_jobs


def test_a_new_token_works_in_the_locally_served_api_docs(admin_page, site, study):
    page, requested = admin_page, []
    page.on("request", lambda request: requested.append(request.url))
    page.goto("/")
    follow(page, "owner")
    assert_accessible(page)
    page.get_by_label("What a new token is for").fill("Laptop")
    press(page, "Make a token")
    token = page.locator("pre").inner_text()
    follow(page, "Back to your account")
    follow(page, "Read about the API.")
    press(page, "Authorize")
    page.locator(".modal-ux input").fill(token)
    page.locator(".modal-ux .authorize").click()
    page.locator(".modal-ux .btn-done").click()
    page.get_by_text("List Studies").click()
    press(page, "Try it out")
    press(page, "Execute")
    expect(page.locator(".live-responses-table")).to_contain_text(study.title)
    assert [url for url in requested if not url.startswith((site, "data:"))] == []


def test_a_study_is_exported_and_imported_with_its_audit_trail(admin_page, study, tmp_path):
    page = admin_page
    respond(study, q0=4, q1=5)
    run_jobs()
    page.goto(study.url("team"))
    with page.expect_download() as download:
        press(page, "without identities")
    download.value.save_as(tmp_path / "study.zip")
    follow(page, "Studies")
    follow(page, "Import a study")
    page.get_by_label("The study's archive").set_input_files(tmp_path / "study.zip")
    press(page, "Import")
    page.wait_for_url("**/jobs/**")
    run_jobs()
    expect(page.get_by_text("The study is imported")).to_be_visible()
    follow(page, "Settings")
    follow(page, "Audit trail")
    expect(heading(page)).to_have_text("Audit trail")
    expect(page.get_by_role("row").nth(1)).to_contain_text("Imported the study from an archive")
    assert_accessible(page)
