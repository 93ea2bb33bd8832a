"""The API's rules. A new operation fails until it is listed here."""

import re

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from likelypath.models import Job, Role
from likelypath.services.accounts import create_api_token
from likelypath.services.studies import create_study, set_role
from surveys.models import Invitation
from tests.riskmodels.test_pages import BOW_TIE
from tests.support import respond, run_jobs

LEAST_ROLE = {
    Role.VIEWER: "get_study get_questionnaire list_questions list_responses list_rate_sets "
    "get_latest_rate_set get_rate_set list_analyses get_analysis list_observations",
    Role.EDITOR: "list_jobs get_job cancel_job change_questionnaire import_questions "
    "change_question import_responses import_comparisons import_model launch_analysis "
    "import_estimates add_observation import_observations remove_observation",
    Role.OWNER: "publish_dataset",
}
RULES = {name: role for role, names in LEAST_ROLE.items() for name in names.split()}
ANY_TOKEN, PUBLIC = {"list_studies", "create_study"}, {"search_datasets", "get_dataset"}
BODY = {"kind": "paths"}
COUNT = {"event": "X1", "count": 2, "exposure": 285}
DATASET = {"rate_set": 1, "title": "Tank rates", "creators": ["Test suite"]}


def holder(user):
    return Client(headers={"Authorization": f"Bearer {create_api_token(user, 'Tests')}"})


def post(client, path, body):
    return client.post(f"/api/v1/{path}", body, "application/json")


@pytest.fixture
def operations(study, owner, upload, client):
    """For each operation of the OpenAPI description, a function that makes a valid request."""
    respond(study, q0=4, q1=5)
    upload(study.url("import-model"), file=BOW_TIE)
    post(holder(owner), f"studies/{study.pk}/analyses", BODY)
    post(holder(owner), f"studies/{study.pk}/datasets", DATASET)
    run_jobs()
    ids = {"job_id": Job.objects.latest("pk").pk, "dataset_id": study.dataset.pk, "number": 1}
    ids["code"] = "X1"

    def request(method, path, name):
        def make(client, study_id=study.pk):
            if name == "remove_observation":
                question = study.questionnaire.questions.get(code="X2")
                ids["observation_id"] = question.observations.create(count=0, exposure=9).pk
            url = path.format(study_id=study_id, **ids)
            if name.startswith("import"):
                return client.post(url, {"file": SimpleUploadedFile("table.csv", b"id\n")})
            body = {"launch_analysis": BODY, "add_observation": COUNT}.get(name, DATASET)
            return getattr(client, method)(url, body, content_type="application/json")

        return make

    found = {}
    for path, methods in client.get("/api/v1/openapi.json").json()["paths"].items():
        for method, operation in methods.items():
            name = re.sub(r"^\w+?_api_(studies_)?", "", operation["operationId"])
            found[name] = request(method, path, name)
    return found


def test_every_operation_has_a_rule_and_needs_a_token_unless_public(operations, admin):
    assert set(operations) == {*RULES, *ANY_TOKEN, *PUBLIC}
    expert = Client(headers={"Authorization": f"Bearer {Invitation.objects.get().token}"})
    for name, request in operations.items():
        for client in (Client(), admin, expert):
            assert request(client).status_code == (200 if name in PUBLIC else 401), name


def test_each_role_may_do_exactly_what_the_rules_say(operations, study):
    user = User.objects.create_user("colleague")
    client, own = holder(user), create_study(user, "Another study")
    assert {operations[name](client).status_code for name in RULES} == {404}
    assert operations["get_job"](client, own.pk).status_code == 404
    assert operations["list_studies"](client).json()["count"] == 1
    for role in Role:
        set_role(study, user, role)
        for name, least in RULES.items():
            reply = operations[name](client)
            assert reply.status_code in ((403,) if role < least else (200, 201, 202, 204)), name
            assert Invitation.objects.get().name not in reply.text


def test_a_token_is_shown_once_and_can_be_revoked(admin, owner):
    page = admin.post("/account/tokens/", {"name": "Laptop"}).text
    token = re.search(r'data-copy="([\w-]{43})"', page)[1]
    client = Client(headers={"Authorization": f"Bearer {token}"})
    assert client.get("/api/v1/studies").status_code == 200
    assert token not in admin.get("/account/").text + str(owner.api_tokens.values())
    admin.post("/account/tokens/", {"revoke": owner.api_tokens.get().pk})
    assert client.get("/api/v1/studies").status_code == 401


def test_lists_come_in_pages(study, owner):
    page = holder(owner).get(f"/api/v1/studies/{study.pk}/questions?limit=1&offset=1").json()
    assert (page["count"], [item["code"] for item in page["items"]]) == (3, ["X2"])


@pytest.mark.parametrize(
    ("path", "body", "status", "cause"),
    [
        ("analyses", {"kind": "paths", "tagret": "T"}, 422, "tagret"),
        ("analyses", {"kind": "paths", "cut_sets": 3}, 400, "does not take"),
        ("datasets", DATASET | {"licence": "mine"}, 400, "licence"),
    ],
)
def test_a_bad_request_names_its_cause(operations, study, owner, path, body, status, cause):
    reply = post(holder(owner), f"studies/{study.pk}/{path}", body)
    assert reply.status_code == status
    assert cause in str(reply.json()["detail"])
