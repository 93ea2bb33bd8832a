"""A questionnaire whose imported rows were hashed with the site's secret key goes on using that."""

import secrets
from typing import Any

from django.db import migrations


def give_keys(apps: Any, schema_editor: Any) -> None:
    marked = apps.get_model("surveys", "Response").objects.exclude(fingerprints="")
    questionnaires = apps.get_model("surveys", "Questionnaire").objects
    for questionnaire in questionnaires.exclude(pk__in=marked.values("questionnaire")):
        questionnaire.import_key = secrets.token_hex(32)
        questionnaire.save(update_fields=["import_key"])


class Migration(migrations.Migration):
    dependencies = [("surveys", "0002_import_key")]

    operations = [migrations.RunPython(give_keys)]
