from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("surveys", "0006_drop_pairwise")]

    operations = [
        migrations.RenameField("questionnaire", "revision", "panel_serial"),
        migrations.RenameField("questionnaire", "meaning", "scale_serial"),
        migrations.RenameField("questionnaire", "design_key", "cache_key"),
        migrations.RenameField("responseimport", "meaning", "scale_serial"),
        migrations.AlterField(
            "questionnaire",
            "scale_serial",
            models.PositiveIntegerField(
                default=1, help_text="Rises with a new scale, unit or kind of question."
            ),
        ),
    ]
