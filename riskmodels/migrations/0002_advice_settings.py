import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("likelypath", "0001_initial"),
        ("riskmodels", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="modelversion",
            name="slots",
            field=models.JSONField(
                default=dict, help_text="Of the questions that its links then named."
            ),
        ),
        migrations.AddField(
            model_name="analysis",
            name="unit",
            field=models.CharField(
                blank=True, help_text="What probabilities were per.", max_length=200
            ),
        ),
        migrations.CreateModel(
            name="AdviceSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("budget", models.FloatField(null=True)),
                (
                    "measures",
                    models.JSONField(default=dict, help_text="Each event's cost and reduction."),
                ),
                (
                    "cost_labels",
                    models.JSONField(
                        default=dict, help_text="Of those events, when last confirmed."
                    ),
                ),
                ("tolerability", models.JSONField(null=True)),
                (
                    "study",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="likelypath.study",
                    ),
                ),
            ],
        ),
    ]
