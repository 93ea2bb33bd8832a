import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("elicitation", "0004_name_the_counter"),
        ("surveys", "0010_estimates_and_reasons"),
    ]

    operations = [
        migrations.AddField(
            model_name="rateset",
            name="estimate_inputs",
            field=models.BinaryField(default=b"", help_text="With the seeds' true values."),
        ),
        migrations.AddField(
            model_name="rateset",
            name="stored_scoring",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="ratesettings",
            name="cut_off",
            field=models.FloatField(default=0, help_text="Null finds the best.", null=True),
        ),
        migrations.AddField(
            model_name="ratesettings",
            name="estimate_weights",
            field=models.CharField(blank=True, help_text="See Weighting.", max_length=10),
        ),
        migrations.AddField(
            model_name="ratesettings",
            name="performance_weights",
            field=models.BooleanField(default=False, help_text="For the ratings too."),
        ),
        migrations.CreateModel(
            name="Observation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("count", models.PositiveBigIntegerField()),
                ("exposure", models.FloatField()),
                ("source", models.TextField(blank=True)),
                ("date", models.DateField(help_text="When the exposure ended.", null=True)),
                (
                    "question",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="observations",
                        to="surveys.question",
                    ),
                ),
            ],
        ),
    ]
