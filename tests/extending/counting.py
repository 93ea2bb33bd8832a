"""A toy kind of analysis, with its pages. Routes and tasks are made at start-up, so the test that
uses it registers it in a process of its own."""

from pathlib import Path
from typing import TypedDict

from django.conf import settings as site_settings
from django.contrib.auth.models import User
from django.shortcuts import redirect
from django.test import Client, override_settings

from likelypath.models import Role
from likelypath.schemas import Schema
from likelypath.services import accounts, backups, studies
from likelypath.tables.source import Source
from likelypath.views.access import study_view
from riskmodels.analyses import ANALYSIS_KINDS
from riskmodels.analyses.kind import AnalysisKind, Computed, Result
from riskmodels.services import analyses, versions
from riskmodels.views.analyses import result_page
from tests.support import run_jobs


class CountSettings(TypedDict, total=False):
    above: float


class CountResult(Result):
    likely: list[str]


class Count(AnalysisKind[CountSettings, CountResult]):
    name = "likely-events"
    label = "Likely events"
    task = "tests.count_events"
    action = "Count the likely events"
    views = __name__
    asked = CountSettings
    settings = Schema("analysis")
    results = Schema("analysis")

    def compute(self, inputs, settings, report):
        above = settings.get("above", 0)
        likely = [name for name, origin in inputs.origins.items() if origin.value > above]
        headline = inputs.basis.qualify(f"{len(likely)} events are likely.")
        return Computed(headline, CountResult(likely=likely, warnings=[]))

    def tables(self, finished):
        return {"likely": [{"id": name} for name in finished.result["likely"]]}


COUNT = Count()


@study_view(get=Role.VIEWER)
def result(request, study, number=None):
    return result_page(request, study, COUNT, number, lambda *given: {})


@study_view(post=Role.EDITOR)
def new(request, study):
    return redirect(analyses.launch(study, request.user, COUNT))


def try_it_out():
    ANALYSIS_KINDS.register(COUNT)
    backups.migrate()
    owner = User.objects.create_user("owner")
    study = studies.create_study(owner, "Tank farm")
    table = b"id,kind,inputs,probability\nT,or,a b c,\na,basic,,0.3\nb,basic,,0.01\nc,basic,,0.2\n"
    draft, _ = versions.read_draft(study, Source("tree.csv", table))
    versions.store_version(versions.prepare_version(study, draft, "tree.csv", None))
    token = accounts.create_api_token(owner, "Tests")
    client = Client(headers={"Host": "localhost", "Authorization": f"Bearer {token}"})
    client.force_login(owner)

    api = f"/api/v1/studies/{study.pk}/analyses"
    client.post(api, {"kind": COUNT.name, "above": 0.1}, "application/json")
    run_jobs()
    refused = client.post(api, {"kind": "paths", "above": 0.1}, "application/json")
    engine = site_settings.TEMPLATES[0]
    folders = [*engine["DIRS"], Path(__file__).parent / "templates"]
    with override_settings(TEMPLATES=[engine | {"DIRS": folders}]):
        return {
            "api": client.get(f"{api}/1").json(),
            "refused": refused.text,
            "page": client.get(study.url(COUNT.name)).text,
            "overview": client.get(study.url("study")).text,
            "table": client.get(study.url(f"{COUNT.name}-table", 1, "csv")).text,
        }
