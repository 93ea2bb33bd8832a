"""A column that must be read through its schema is named ``stored_…``."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("elicitation", "0002_name_the_kind")]

    operations = [
        migrations.RemoveField("rateset", "pairwise"),
        migrations.RenameField("rateset", "records", "stored_records"),
        migrations.RenameField("rateset", "subgroups", "stored_subgroups"),
        migrations.RenameField("rateset", "facts", "stored_facts"),
        migrations.RenameField("datasetversion", "preview", "stored_preview"),
        migrations.AlterField(
            "ratesettings", "method", models.CharField(default="pool", max_length=40)
        ),
    ]
