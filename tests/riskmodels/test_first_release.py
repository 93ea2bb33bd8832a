"""What release 0.1.0 stored stays as it was computed, and says where it misleads."""

import json
import sqlite3
import zipfile
from contextlib import closing

import pytest
from django.contrib.auth.models import User
from django.test import Client

from elicitation.models import DatasetVersion
from elicitation.services.rate_sets import latest_rate_set
from likelypath.models import Study
from likelypath.services import backups
from likelypath.tables.source import Source
from riskmodels.services import advice_settings
from riskmodels.services.versions import current_draft
from surveys.services import imports, panels
from tests.elicitation.test_intervals import FIRST_RELEASE
from tests.released.making import FOLDER
from tests.riskmodels.test_links import ticked, top
from tests.riskmodels.test_pages import analyse
from tests.support import run_jobs

UPGRADED = {
    "links": {"X1": "X1", "X2": "X2", "h": "X3"},
    "to_review": ["X1", "X2", "X4"],
    "settings": ["budget", "measures", "tolerability"],
    "versions of the analyses": [1, 1, 1, 1],
    "rows that the same file adds": 0,
    "answers after a partial round": [[1, 7, 5], [1, 5, 3], [1, 4, 4]],
    "respondents in each rate set": [[2, 3, 2], [3, 3, 3]],
    "review": ["X2 X2"],
}


def upgraded():
    run_jobs()
    partial = Study.objects.get(title__startswith="A partial round")
    study, client = (
        Study.objects.get(title__startswith="Matches"),
        Client(headers={"Host": "localhost"}),
    )
    client.force_login(User.objects.get(username="owner"))
    draft, responses = current_draft(study), Source.open(FIRST_RELEASE / "responses.csv")
    return {
        "links": {name: e.question for name, e in draft.events.items() if e.question},
        "to_review": sorted(draft.to_review),
        "settings": sorted(advice_settings.current(study)),
        "versions of the analyses": [a.version.number for a in study.analyses.all()],
        "rows that the same file adds": len(
            imports.import_responses(study.questionnaire, responses).rows
        ),
        "answers after a partial round": panels.load_panel(partial.questionnaire)[0].codes.tolist(),
        "respondents in each rate set": [
            [record["responses"] for record in rate_set.records]
            for rate_set in partial.rate_sets.order_by("number")
        ],
        "review": ticked(client.get(study.url("links")).text, "link"),
    }


@pytest.fixture
def old(upload):
    upload("/studies/import/", file=FIRST_RELEASE / "study.zip")
    return Study.objects.get()


def test_archives_are_upgraded(old, upload):
    upload("/studies/import/", file=FIRST_RELEASE / "partial-round.zip")
    assert upgraded() == UPGRADED


@pytest.mark.own_database
def test_a_database_is_upgraded(installation):
    installation.environment.pop("DATABASE_URL", None)
    done = installation.run("restore", FIRST_RELEASE / "backup.zip")
    assert done.returncode == 0, done.stderr
    assert installation.call(f"{__name__}:upgraded") == UPGRADED


def after_the_queued_jobs():
    backups.migrate()
    run_jobs()
    analyses = Study.objects.get(title__startswith="Matches").analyses.order_by("number")
    advice = analyses.filter(kind="advice").last()
    return {
        "probabilities": [a.result["probability"] for a in analyses.filter(kind="risk")],
        "fatalities": advice.settings["tolerability"]["fatalities"],
    }


@pytest.mark.own_database
def test_analyses_that_were_queued_keep_their_rates_and_their_criteria(installation):
    installation.environment.pop("DATABASE_URL", None)
    (home := installation.folder / "home").mkdir()
    path = home / "likelypath.sqlite3"
    path.write_bytes(zipfile.ZipFile(FIRST_RELEASE / "backup.zip").read("database"))
    with closing(sqlite3.connect(path)) as database, database:
        jobs = dict(database.execute("SELECT task, parameters FROM likelypath_job ORDER BY id"))
        advice = json.loads(jobs["riskmodels.advise"])
        criteria = advice["settings"]["tolerability"]
        criteria["fatalities"] = dict.fromkeys(criteria["fatalities"], 0.875)
        jobs["riskmodels.advise"] = json.dumps(advice)
        for task in ("riskmodels.advise", "riskmodels.work_out_risk"):
            database.execute(
                "UPDATE likelypath_job SET state = 'queued', parameters = ? WHERE task = ?",
                (jobs[task], task),
            )
    found = installation.call(f"{__name__}:after_the_queued_jobs")
    stored, fresh = found["probabilities"]
    assert fresh == pytest.approx(stored)
    assert found["fatalities"] == criteria["fatalities"]


def test_the_numbers_stay_until_the_links_are_reviewed(admin, old):
    before = old.analyses.get(kind="risk").result["probability"]
    assert top(admin, old) == pytest.approx(before)
    assert "reviewed: Pump trip (in place of the typed 0.3)" in admin.get(old.url("risk")).text
    overview = admin.get(old.url("study")).text
    assert "Unreviewed links replace 1 typed value." in overview
    assert overview.count("May mislead") == 3
    admin.post(old.url("links"), {"version": 2, "link": "X2 X2"})
    assert 0.3 < top(admin, old) < 0.31
    admin.post(old.url("restore-model"), {"number": 1})
    assert sorted(current_draft(old).to_review) == ["X1", "X2", "X4"]


def test_an_old_result_says_where_it_misleads(admin, old):
    advice = old.analyses.get(kind="advice")
    for url in (advice.get_absolute_url(), old.url("advice-report", advice.number)):
        page = admin.get(url).text
        assert advice.headline in page
        assert "percentiles of resampled panels" in page
        assert "at most one accident a year" in page
        assert "X1 was typed as 0.3, but took the rate" in page
        assert ("No verdict" in page, "Intolerable" in page) == (True, False)
    assert "No shutdown raises Jet fire most: 100-fold" in admin.get(old.url("scenarios")).text
    assert "in place of the typed 0.3" in admin.get(old.url("origins", 1)).text
    assert "Most likely path" not in admin.get(old.url("study")).text
    for analysis in old.analyses.all():
        for extension in ("csv", "xlsx"):
            url = old.url(f"{analysis.kind}-table", analysis.number, extension)
            assert admin.get(url).status_code == 200


@pytest.mark.parametrize("route", ["rates", "launch-advice"])
def test_old_intervals_are_named_and_replaced_by_a_new_rate_set(admin, old, route):
    first = latest_rate_set(old)
    assert "percentiles of resampled panels" in admin.get(old.url("rates")).text
    admin.post(old.url(route))
    run_jobs()
    second = latest_rate_set(old)
    assert (first.intervals, second.intervals) == ("percentile", "jackknife")
    assert second.by_event() == pytest.approx(first.by_event(), rel=1e-12, abs=0)
    assert old.rate_sets.get(number=1).records == first.records
    assert "percentiles" not in admin.get(old.url("rates")).text
    assert "percentiles" not in analyse(admin, old, "launch-advice")


def test_a_dataset_that_it_published_verifies_and_names_its_intervals(
    upload, client, cli, tmp_path
):
    for archive in (FOLDER / "0.1.0").glob("study-*.zip"):
        upload("/studies/import/", file=archive)
    DatasetVersion.objects.update(elsewhere=False)
    url = DatasetVersion.objects.get().get_absolute_url()
    assert "percentiles of resampled panels" in client.get(url).text
    (tmp_path / "dataset.zip").write_bytes(client.get(url + "dataset.zip").content)
    assert cli("dataset", "--verify", tmp_path / "dataset.zip").status == 0


def test_an_old_interval_that_misses_its_own_risk_is_not_put_down_to_far_tails(admin, old):
    advice = old.analyses.get(kind="advice")
    annual = advice.stored_result["tolerability"]
    annual["low"], annual["high"] = 1.01 * annual["risk"], 1.02 * annual["risk"]
    advice.save()
    advice.rate_set.stored_facts["unit"] = "per transfer"
    advice.rate_set.save()
    page = admin.get(advice.get_absolute_url()).text
    assert ("No verdict" in page, "rare extremes" in page) == (False, False)
