from typing import Any

from django.db import migrations, models


def name_the_kind(apps: Any, schema_editor: Any) -> None:
    apps.get_model("elicitation", "RateSet").objects.filter(pairwise=True).update(
        question_kind="comparison"
    )


class Migration(migrations.Migration):
    dependencies = [("elicitation", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="rateset",
            name="question_kind",
            field=models.CharField(default="rating", max_length=40),
        ),
        migrations.RunPython(name_the_kind),
    ]
