from typing import Any

from django.db import migrations


def keep_the_rules(apps: Any, schema_editor: Any) -> None:
    """A questionnaire that experts may have seen gains nothing until its admin turns that on."""
    seen = apps.get_model("surveys", "Questionnaire").objects.exclude(state="draft")
    seen.update(allows_unsure=False, asks_reasons=False)


class Migration(migrations.Migration):
    dependencies = [("surveys", "0010_estimates_and_reasons")]
    operations = [migrations.RunPython(keep_the_rules, migrations.RunPython.noop)]
