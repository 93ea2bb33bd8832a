"""An import drops no earlier answer, and counts no expert twice."""

import pytest

from likelypath.models import Study
from likelypath.services import archives
from surveys.services import erasing, imports, panels
from tests.elicitation.test_publishing import publish
from tests.support import run_jobs, source

FIRST = "expert,weight,X1,X2,X3\nA,3,7,2,1\nB,2,1,4,\nC,1,1,4,\n"
SECOND = "expert,X2\nB,6\nA,5\nC,\n"
AFTER_BOTH = [[7, 5, 1], [1, 6, 0], [1, 4, 0]]


def load(study, text):
    return imports.import_responses(study.questionnaire, source(text))


def answers(study, round_number=0):
    return panels.load_panel(study.questionnaire, round_number)[0].codes.tolist()


@pytest.fixture
def move(upload, settings):
    def to_another_site(study, identities):
        archive = archives.export_study(study, identities)
        settings.SECRET_KEY_FALLBACKS = [settings.SECRET_KEY]  # The admin stays signed in.
        settings.SECRET_KEY += "-of-another-site"
        upload("/studies/import/", file=archive)
        return Study.objects.latest("pk")

    return to_another_site


def test_a_round_that_asked_only_some_questions_keeps_the_other_answers(study):
    load(study, FIRST)
    panels.start_round(study.questionnaire, ["X2"])
    load(study, SECOND)
    assert answers(study) == AFTER_BOTH
    assert answers(study, 1) == [[7, 2, 1], [1, 4, 0], [1, 4, 0]]
    assert (load(study, SECOND).rows, load(study, FIRST).rows) == ([], [])


@pytest.mark.parametrize("identities", [True, False])
def test_after_a_move_the_same_file_adds_nothing_and_a_round_finds_its_experts(
    study, move, identities
):
    load(study, FIRST)
    moved = move(study, identities)
    assert load(moved, FIRST.replace(",", ";")).rows == []
    panels.start_round(moved.questionnaire)
    load(moved, SECOND)
    assert answers(moved) == AFTER_BOTH
    again = move(moved, identities)
    assert (load(again, SECOND).rows, load(again, FIRST).rows) == ([], [])
    assert len(load(again, FIRST + "D,1,1,4,\n").rows) == 1


def test_a_round_without_weights_says_that_the_earlier_ones_stay(study):
    load(study, FIRST)
    panels.start_round(study.questionnaire)
    staged = imports.prepare_import(study.questionnaire, source("expert,X2\nA,5\n"))
    imports.update_preview(staged)
    assert "earlier rounds keep their weights" in " ".join(staged.preview["warnings"])


def test_ids_go_along_in_an_archive_with_identities(study, move):
    load(study, FIRST)
    moved = move(study, True)
    panels.start_round(moved.questionnaire)
    load(moved, SECOND)
    assert answers(moved) == AFTER_BOTH


def test_a_round_for_experts_whose_ids_were_lost_is_warned_of(study, move):
    load(study, FIRST)
    moved = move(study, False)
    panels.start_round(moved.questionnaire)
    staged = imports.prepare_import(moved.questionnaire, source(SECOND))
    imports.update_preview(staged)
    assert "ids of 3 earlier experts are not known" in " ".join(staged.preview["warnings"])


def test_after_an_erasure_the_same_file_adds_nothing(study):
    load(study, FIRST)
    key = study.questionnaire.import_key
    erasing.erase_identities(study.questionnaire, None)
    assert study.questionnaire.import_key != key
    assert load(study, FIRST).rows == []


def test_an_extended_dataset_knows_its_own_rows_but_takes_a_chance_likeness(admin, study):
    load(study, FIRST)
    run_jobs()
    admin.post(publish(admin, study) + "extend/")
    run_jobs()
    extended = Study.objects.latest("pk")
    plan = load(extended, "expert,weight,X1,X2,X3\nD,1,7,2,1\nE,1,3,3,3\nF,1,5,5,5\n")
    assert (len(plan.rows), "same answers as rows 2." in " ".join(plan.warnings)) == (3, True)
    assert load(extended, FIRST).rows == []


def test_an_earlier_round_s_file_does_not_undo_a_later_round(study):
    load(study, FIRST)
    panels.start_round(study.questionnaire)
    load(study, SECOND)
    panels.start_round(study.questionnaire)
    assert load(study, FIRST).rows == []
    saved_again = imports.prepare_import(study.questionnaire, source(FIRST.replace(",", ";")))
    imports.update_preview(saved_again)
    assert "Rows 2 and 3 go back to an earlier round" in " ".join(saved_again.preview["warnings"])


def test_an_id_is_not_given_back_where_it_could_be_another_expert_s(study):
    load(study, FIRST)
    panels.start_round(study.questionnaire)
    load(study, "expert,X2\nA,5\nB,5\n")
    erasing.erase_identities(study.questionnaire, None)
    panels.start_round(study.questionnaire)
    assert load(study, "expert,X2\nB,5\nA,5\n").rows == []
    assert not study.questionnaire.experts.exclude(imported_id="").exists()
    load(study, FIRST)
    load(study, "expert,X1\nA,3\n")
    assert answers(study) == [[3, 5, 1], [1, 5, 0], [1, 4, 0]]
