"""Every route is tried by every kind of visitor. A new route fails until it is listed here."""

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from likelypath.models import Job, Role
from likelypath.services.studies import create_study, set_role
from surveys.models import Invitation, Response
from tests.elicitation.test_publishing import DESCRIPTION
from tests.riskmodels.test_pages import BOW_TIE
from tests.support import respond, run_jobs

V, E, O = Role.VIEWER, Role.EDITOR, Role.OWNER  # noqa: E741

# The least role for GET and for POST.
STUDY_ROUTES = {
    (
        V,
        None,
    ): "study jobs job job-progress export-questions changes blank-form responses "
    "download-dataset rates-table subgroups study-datasets model paths paths-result paths-table "
    "model-figure download-model paths-figure risk risk-result risk-table risk-figure advice "
    "advice-result advice-table advice-report scenarios scenarios-result scenarios-table origins",
    (V, V): "copy-study preview",
    (V, E): "questionnaire scale criteria panel rates rate-set event compare",
    (V, O): "team response",
    (E, None): "export-links",
    (E, E): "describe-study import-questions texts target state next-round open-link invitee "
    "import-responses review-import kind method import-dataset import-model new-paths "
    "new-risk edit-event edit-node edit-edge new-advice costs tolerability new-scenarios "
    "generate-questions links",
    (None, E): "cancel-job arrange send-mail change-link launch-paths launch-risk "
    "restore-model launch-advice launch-scenarios ask-again",
    (O, None): "audit",
    (None, O): "remove-member restore-response export-archive",
    (O, O): "delete-study erase-identities publish withdraw-dataset",
}
RULES = {name: rule for rule, names in STUDY_ROUTES.items() for name in names.split()}
KINDS = ("paths", "risk", "advice", "scenarios")
SIGNED_IN = {
    "dashboard",
    "create-study",
    "change-password",
    "extend-dataset",
    "account",
    "api-tokens",
    "import-archive",
}
BY_LINK = {"setup", "choose-password", "expert", "expert-step", "expert-save", "expert-withdraw"}
PUBLIC = {
    "healthz",
    "sign-in",
    "sign-out",
    "reset-password",
    "datasets",
    "dataset",
    "dataset-version",
    "dataset-file",
}


def routes(patterns=None, inherited=()):
    for pattern in patterns or get_resolver().url_patterns:
        parameters = (*inherited, *pattern.pattern.converters)
        if getattr(pattern, "namespace", None) == "api":
            continue  # test_api.py walks these.
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, parameters)
        else:
            yield pattern.name, parameters


def test_every_route_has_a_stated_rule():
    assert {name for name, _ in routes()} == {*RULES, *SIGNED_IN, *BY_LINK, *PUBLIC}


@pytest.fixture
def urls(study, admin, upload):
    respond(study, q0=4, q1=5, q2=2)
    upload(study.url("import-model"), file=BOW_TIE)
    study.scenarios.create(name="Worse", changes=[{"kind": "out", "subject": "c", "value": 1}])
    for kind in KINDS:
        admin.post(study.url(f"launch-{kind}"))
    run_jobs()
    admin.post(study.url("publish", 1), DESCRIPTION)
    run_jobs()
    values = {
        "study_id": study.pk,
        "job_id": Job.objects.latest("pk").pk,
        "invitation_id": Invitation.objects.get().pk,
        "response_id": Response.objects.get().pk,
        "step": "1",
        "position": 1,
        "dataset_id": study.dataset.pk,
    }
    found = {}
    for name, parameters in routes():
        kind, _, page = name.partition("-")
        own = {
            "extension": "svg" if page == "figure" else "csv",
            "number": KINDS.index(kind) + 1 if kind in KINDS else 1,
        }
        if name in RULES or name in SIGNED_IN:
            found[name] = reverse(name, kwargs={key: (values | own)[key] for key in parameters})
    return found


def signed_in_as(study, role):
    user = User.objects.create_user(f"role-{role}")
    if role:
        set_role(study, user, role)
    else:
        create_study(user, "Another study")
    client = Client()
    client.force_login(user)
    return client


@pytest.mark.parametrize("expert", [False, True])
def test_visitors_and_experts_are_sent_to_sign_in(urls, client, expert):
    if expert:
        link = reverse("expert", args=[Invitation.objects.get().token])
        assert client.get(link, follow=True).status_code == 200
    for url in urls.values():
        assert client.get(url).url.startswith("/sign-in/"), url
        assert client.post(url).url.startswith("/sign-in/"), url


def test_the_owner_of_another_study_finds_nothing(urls, study):
    client = signed_in_as(study, None)
    for name in RULES:
        assert (client.get(urls[name]).status_code, client.post(urls[name]).status_code) == (
            404,
            404,
        ), name


def test_rows_of_one_study_cannot_be_reached_through_another(urls, study):
    client = signed_in_as(study, None)
    own = User.objects.get(username="role-None").memberships.get().study_id
    for name, parameters in routes():
        if name in RULES and set(parameters) - {"study_id", "step"}:
            url = urls[name].replace(f"/studies/{study.pk}/", f"/studies/{own}/")
            assert (client.get if RULES[name][0] else client.post)(url).status_code == 404, name


@pytest.mark.parametrize("role", [V, E, O])
def test_each_role_may_do_exactly_what_the_rules_say(urls, study, role):
    client = signed_in_as(study, role)
    for index, request in enumerate((client.get, client.post)):
        for name, rule in RULES.items():
            status = request(urls[name]).status_code
            if rule[index] is None:
                assert status == 405, name
            elif role < rule[index]:
                assert status == 403, name
            else:
                assert status in ((200, 302), (200, 302, 404))[index], name


def test_a_viewer_sees_no_names_or_links(urls, study):
    client, invitation = signed_in_as(study, V), Invitation.objects.get()
    for name in (name for name, rule in RULES.items() if rule[0] == V):
        content = client.get(urls[name], follow=True).content
        assert invitation.name.encode() not in content, name
        assert invitation.token.encode() not in content, name
