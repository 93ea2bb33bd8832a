from typing import Any

from django.db import migrations, models


def name_the_kind(apps: Any, schema_editor: Any) -> None:
    apps.get_model("surveys", "Questionnaire").objects.filter(pairwise=True).update(
        kind="comparison"
    )


class Migration(migrations.Migration):
    dependencies = [("surveys", "0004_restore_dropped_answers")]

    operations = [
        migrations.AddField(
            model_name="questionnaire",
            name="kind",
            field=models.CharField(default="rating", help_text="See surveys.kinds.", max_length=40),
        ),
        migrations.RunPython(name_the_kind),
    ]
