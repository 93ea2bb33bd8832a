"""Stored rate sets stay as they are. A job works out the next, from the whole answers."""

from typing import Any

from django.db import migrations

from surveys.services.recognition import RESTORED, restore_dropped_answers


def restore(apps: Any, schema_editor: Any) -> None:
    responses = apps.get_model("surveys", "Response").objects
    for questionnaire in apps.get_model("surveys", "Questionnaire").objects.filter(
        round_number__gt=1
    ):
        imported = responses.filter(questionnaire=questionnaire).exclude(fingerprints="")
        if mended := restore_dropped_answers(imported.order_by("round_number")):
            responses.bulk_update(mended, ["answers", "fingerprints"], batch_size=500)
            questionnaire.revision += 1
            questionnaire.save(update_fields=["revision"])
            study = questionnaire.study_id
            apps.get_model("likelypath", "AuditEntry").objects.create(
                study_id=study, action=RESTORED
            )
            apps.get_model("likelypath", "Job").objects.create(
                study_id=study,
                task="elicitation.compute_rates",
                queue="default",
                title="Compute rates",
            )


class Migration(migrations.Migration):
    dependencies = [("likelypath", "0001_initial"), ("surveys", "0003_give_import_keys")]

    operations = [migrations.RunPython(restore)]
