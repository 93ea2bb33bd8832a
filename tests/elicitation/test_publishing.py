import io
import json
import re
import zipfile

import frictionless
import pytest

from elicitation.services.rate_sets import latest_rate_set
from likelypath.models import Study
from likelypath.services.studies import create_study
from surveys.methods.scales import SEVEN_POINT
from surveys.services import erasing, imports
from tests.elicitation.test_rates import plain_rate
from tests.support import invite, respond, run_jobs, source

# The ORCID is made up, with a valid check digit.
DESCRIPTION = {
    "title": "Tank rates </script>",
    "creators": "Likelypath project; Test suite; 0000-0000-0000-001X",
    "description": "Made by a test.",
    "keywords": "tanks, 泄漏",
    "licence": "CC-BY-4.0",
    "doi": "https://doi.org/10.5072/test.1",
}


@pytest.fixture
def rated(study):
    comment = {f"c{study.questionnaire.sections.first().pk}": "A private remark"}
    respond(study, invite(study, "Private Name", "private@example.org"), q0=2, q1=4, **comment)
    respond(study, q0=6, q1=4, q2=1, **{"b-position": "W"})
    run_jobs()
    return study


def publish(admin, study, **fields):
    job_url = admin.post(
        study.url("publish", latest_rate_set(study).number), DESCRIPTION | fields
    ).url
    run_jobs()
    return admin.get(job_url).url


def test_nothing_is_public_before_it_is_published(admin, client, rated):
    assert "could single out 2 experts" in admin.get(rated.url("publish", 1)).text
    assert (
        "check digit"
        in admin.post(
            rated.url("publish", 1), DESCRIPTION | {"creators": "A; 0000-0000-0000-0011"}
        ).text
    )
    admin.post(rated.url("publish", 1), DESCRIPTION)
    assert "Nothing has been published" in client.get("/datasets/").text
    assert client.get(f"/datasets/{rated.dataset.pk}/").status_code == 404


def test_anyone_can_find_cite_download_and_verify_it(admin, client, rated, cli, tmp_path):
    url = publish(admin, rated)
    for words in ("", "TANK 泄漏", "gasket"):
        assert url in client.get("/datasets/", {"q": words}).text
    assert url not in client.get("/datasets/", {"q": "tank %"}).text
    page = client.get(url).text
    schema = json.loads(re.search(r'ld\+json">(.*?)</script>', page)[1])
    assert (schema["@type"], schema["name"], schema["identifier"]) == (
        "Dataset",
        DESCRIPTION["title"],
        DESCRIPTION["doi"],
    )
    assert all(
        text in page for text in ("@misc{", "(Version 1) [Data set]", "log-chart", "Valve failure")
    )

    with zipfile.ZipFile(io.BytesIO(client.get(url + "dataset.zip").content)) as archive:
        archive.extractall(tmp_path)
    assert client.get(url + "rates.csv").content == (tmp_path / "rates.csv").read_bytes()
    assert frictionless.validate(tmp_path / "datapackage.json").flatten(["message"]) == []
    assert cli("dataset", "--verify", tmp_path).status == 0
    with zipfile.ZipFile(tmp_path / "dataset.xlsx") as workbook:
        workbook.extractall(tmp_path)
    everything = (
        b"".join(path.read_bytes() for path in tmp_path.rglob("*.*") if path.is_file())
        + page.encode()
    )
    assert b"Junior manager" in everything
    assert b"rivate" not in everything
    assert rated.questionnaire.experts.first().invitation.token.encode() not in everything
    assert not re.search(
        rb"\d\d:\d\d:\d\d", b"".join(p.read_bytes() for p in tmp_path.glob("*.csv"))
    )


def test_a_version_never_changes_and_can_be_withdrawn(admin, client, rated):
    first = publish(admin, rated)
    before = client.get(first + "dataset.zip").content
    respond(rated, q0=7, q1=7)
    run_jobs()
    second = publish(admin, rated, totals_only="on")
    assert (second[-4:], client.get(first + "dataset.zip").content) == ("/v2/", before)
    assert client.get(second + "experts.csv").text == "expert,score\nE1,10\nE2,7\nE3,10\n"
    assert "Withdraw it first" in admin.post(rated.url("delete-study"), {"title": rated.title}).text

    admin.post(rated.url("withdraw-dataset", 2), {"reason": "A mistake"})
    assert (client.get(second).status_code, client.get(second + "rates.csv").status_code) == (
        410,
        410,
    )
    assert "A mistake" in client.get(second).text
    assert client.get(second[:-3]).url == first


def test_the_answers_of_someone_who_withdrew_are_not_published(admin, rated):
    erasing.withdraw(rated.questionnaire.experts.get(number=1))
    assert "E1, who withdrew" in admin.post(rated.url("publish", 1), DESCRIPTION, follow=True).text
    assert not rated.jobs.filter(title="Publish a dataset").exists()


@pytest.mark.parametrize("totals_only", ["", "on"])
def test_a_dataset_starts_a_new_study_that_more_experts_extend(admin, rated, totals_only):
    admin.post(publish(admin, rated, totals_only=totals_only) + "extend/")
    run_jobs()
    extended = Study.objects.latest("pk")
    assert latest_rate_set(extended).by_event() == latest_rate_set(rated).by_event()
    admin.post(extended.url("state"), {"state": "open", "unit": "per year"})
    assert str(respond(extended, q0=7, q1=7, **{"b-position": "SM"}).expert) == "E3"
    run_jobs()
    assert latest_rate_set(extended).by_event()["X1"] == pytest.approx(
        plain_rate([2, 6, 7], [10, 7, 11], SEVEN_POINT, 1)
    )


def test_given_weights_and_simulation_survive_a_round_trip(admin, client, owner, study, upload):
    imports.import_responses(
        study.questionnaire, source("expert,weight,X1\nA,0.7,1\nB,0.3,3\n"), simulated=True
    )
    run_jobs()
    content = client.get(publish(admin, study) + "dataset.zip").content
    assert "has a questionnaire already" in upload(study.url("import-dataset"), file=content).text
    other = create_study(owner, "Other")
    assert "not a readable zip" in upload(other.url("import-dataset"), file=content[:500]).text
    upload(other.url("import-dataset"), file=content)
    assert list(
        other.questionnaire.responses.order_by("pk").values_list("weight", "expert__simulated")
    ) == [(0.7, True), (0.3, True)]
