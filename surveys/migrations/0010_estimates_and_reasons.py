from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("surveys", "0009_question_quantity"),
    ]

    operations = [
        migrations.AddField(
            model_name="question",
            name="help",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="question",
            name="help_zh",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="question",
            name="is_rate",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="question",
            name="kind",
            field=models.CharField(
                blank=True, help_text="If not the questionnaire's.", max_length=40
            ),
        ),
        migrations.AddField(
            model_name="question",
            name="known",
            field=models.FloatField(help_text="Only the study's editors may see it.", null=True),
        ),
        migrations.AddField(
            model_name="question",
            name="scale",
            field=models.CharField(default="log", max_length=20),
        ),
        migrations.AddField(
            model_name="question",
            name="unit",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AddField(
            model_name="question",
            name="unit_zh",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AddField(
            model_name="questionnaire",
            name="allows_unsure",
            field=models.BooleanField(default=True, help_text="Offers “I can't judge this”."),
        ),
        migrations.AddField(
            model_name="questionnaire",
            name="asks_reasons",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="questionnaire",
            name="shown_criterion",
            field=models.FloatField(
                help_text="The safety criterion behind the numbers that experts are shown.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="questionnaire",
            name="shows_numbers",
            field=models.BooleanField(default=False, help_text="Gives each term's rate."),
        ),
        migrations.AddField(
            model_name="questionnaire",
            name="stored_levels",
            field=models.JSONField(default=list, help_text="Of estimates, if not the usual."),
        ),
        migrations.AddField(
            model_name="response",
            name="estimates",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="response",
            name="reasons",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="response",
            name="shared_reasons",
            field=models.JSONField(default=list, help_text="Slots; later rounds show those."),
        ),
        migrations.AddField(
            model_name="round",
            name="ranges",
            field=models.JSONField(
                default=dict, help_text="By slot, the panel's estimates before it."
            ),
        ),
        migrations.AddField(
            model_name="section",
            name="shuffled",
            field=models.BooleanField(default=False, help_text="Each expert gets their own order."),
        ),
    ]
