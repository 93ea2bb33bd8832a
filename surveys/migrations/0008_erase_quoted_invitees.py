from typing import Any

from django.db import migrations


def erase(apps: Any, schema_editor: Any) -> None:
    """The address of an expert who withdrew could stay in the message of an import of invitees."""
    withdrawn = apps.get_model("surveys", "Expert").objects.filter(withdrawn=True)
    jobs = apps.get_model("likelypath", "Job").objects.filter(
        task="surveys.import_invitees", study__in=withdrawn.values("questionnaire__study")
    )
    jobs.exclude(error="").update(error="The message was erased when an expert withdrew.")
    jobs.update(result={})


class Migration(migrations.Migration):
    dependencies = [("surveys", "0007_name_the_counters")]

    operations = [migrations.RunPython(erase, migrations.RunPython.noop)]
