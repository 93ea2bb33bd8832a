"""A column that must be read through its schema is named ``stored_…``."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("riskmodels", "0003_explicit_links")]

    operations = [
        migrations.RenameField("analysis", "settings", "stored_settings"),
        migrations.RenameField("analysis", "result", "stored_result"),
        migrations.RenameField("advicesettings", "tolerability", "stored_tolerability"),
        migrations.RenameField("scenario", "changes", "stored_changes"),
        migrations.AlterField("scenario", "stored_changes", models.JSONField(default=list)),
        migrations.AlterField(
            "analysis",
            "kind",
            models.CharField(help_text="See riskmodels.analyses.", max_length=40),
        ),
    ]
