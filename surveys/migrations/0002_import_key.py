from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("surveys", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="questionnaire",
            name="import_key",
            field=models.CharField(
                blank=True, help_text="See services.recognition.", max_length=64
            ),
        ),
        migrations.AlterField(
            model_name="response",
            name="fingerprints",
            field=models.CharField(blank=True, help_text="Of an imported row.", max_length=120),
        ),
    ]
