import re

import pytest
from django.contrib.auth.models import User

from likelypath.models import Role, Study
from likelypath.services.accounts import demo_account, setup_path

PASSWORDS = {"password1": "lantern-ferry-42", "password2": "lantern-ferry-42"}


@pytest.mark.django_db
def test_the_setup_link_works_once(client):
    path = setup_path()
    assert client.get("/setup/guess/").status_code == 404
    assert (
        "no studies yet" in client.post(path, {"username": "first", **PASSWORDS}, follow=True).text
    )
    assert client.post(path, {"username": "second", **PASSWORDS}).status_code == 404
    assert (User.objects.count(), setup_path()) == (1, None)


@pytest.mark.django_db
def test_the_demo_never_resets_a_chosen_password():
    user, password = demo_account()
    assert demo_account() == (user, password)
    user.set_password("my own")
    user.save()
    assert demo_account() == (user, None)


def test_a_new_colleague_chooses_a_password_and_sees_the_study(admin, client, study):
    fields = {"username": "colleague", "role": Role.VIEWER, "new_account": "on"}
    link = re.search(
        r"/password/\w+/[\w-]+/", admin.post(study.url("team"), fields, follow=True).text
    )[0]
    passwords = {f"new_{name}": value for name, value in PASSWORDS.items()}
    assert study.title in client.post(client.get(link).url, passwords, follow=True).text
    assert "no longer works" in client.get(link, follow=True).text
    assert "exists" in admin.post(study.url("team"), fields).text


def test_the_last_owner_stays(admin, study):
    page = admin.post(study.url("team"), {"username": "owner", "role": Role.VIEWER})
    admin.post(study.url("remove-member"), {"member": study.memberships.get().pk})
    assert "needs an owner" in page.text
    assert study.memberships.get().role == Role.OWNER


def test_deleting_a_study_takes_its_title(admin, study):
    admin.post(study.url("delete-study"), {"title": "Other"})
    assert Study.objects.exists()
    admin.post(study.url("delete-study"), {"title": study.title})
    assert not Study.objects.exists()
