"""After a withdrawal, nothing in the database says who it was."""

import zlib
from contextlib import suppress
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection

from surveys.models import Expert, Invitation, ResponseImport
from surveys.services import erasing, panels
from tests.support import invite, respond, run_jobs

NAME, ADDRESS = "Private Expert", "Private.Expert@example.org"


def tables_with(words):
    """Every table, in which packed values are unpacked."""
    found = set()
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {table}")
            for value in (value for row in cursor.fetchall() for value in row):
                if isinstance(value, bytes | memoryview):
                    value = bytes(value)
                    with suppress(zlib.error):
                        value = zlib.decompress(value)
                if words.lower() in str(value).lower():
                    found.add(table)
    return found


@pytest.fixture
def quoted(admin, study, upload, mailbox):
    """An expert whose name and address have come up wherever they can."""
    invitation = invite(study, NAME, ADDRESS)
    invite(study, "Another", "another@example.org")
    upload(study.url("panel"), file=f"name,email\n{NAME},{ADDRESS.upper()}\n")
    upload(study.url("panel"), file=f"name,email\n{NAME},{ADDRESS} (work)\n")
    upload(study.url("import-questions"), file=f"code,label\n{ADDRESS},A\n{ADDRESS},B\n")
    mailbox.refused.add(ADDRESS)
    admin.post(study.url("send-mail"), {"audience": "invitation"})
    run_jobs()
    respond(study, invitation, q0=1, q1=2)
    panels.set_exclusion(respond(study, q0=1, q1=2), None, f"A copy of {NAME}'s, says {ADDRESS}.")
    upload(study.url("import-responses"), file=f"expert,X1,X2\nA,1,Ask {ADDRESS}\n")
    assert len(tables_with(ADDRESS)) == 6
    return invitation


def test_a_withdrawal_leaves_no_name_or_address_in_any_table(quoted, client):
    client.post(f"{quoted.path}withdraw/")
    assert (tables_with(ADDRESS), tables_with(NAME)) == (set(), set())
    assert tables_with("A copy of [erased]'s, says [erased].")
    assert tables_with("another@example.org") == {"surveys_invitation"}


def test_erasing_all_identities_leaves_none_either(quoted, study):
    erasing.erase_identities(study.questionnaire, None)
    assert tables_with("@example.org") | tables_with(NAME) == set()


def test_a_waiting_file_that_does_not_name_the_expert_stays(study, upload):
    invitation = invite(study, "Low", ADDRESS)
    upload(study.url("import-responses"), file=f"expert,X1,X2\nA,Low,Not{ADDRESS}\n")
    erasing.withdraw(invitation.expert)
    assert ResponseImport.objects.exists()


def test_the_upgrade_erases_what_earlier_withdrawals_left(study, upload):
    invite(study, NAME, ADDRESS)
    upload(study.url("panel"), file=f"email\n{ADDRESS}\n")
    Invitation.objects.update(name="", email="")
    Expert.objects.update(withdrawn=True)
    assert tables_with(ADDRESS) == {"likelypath_job"}
    import_module("surveys.migrations.0008_erase_quoted_invitees").erase(apps, None)
    assert tables_with(ADDRESS) == set()
