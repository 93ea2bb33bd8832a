from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("surveys", "0011_keep_the_rules")]
    operations = [
        migrations.AddField(
            model_name="expert",
            name="first_id",
            field=models.PositiveBigIntegerField(
                help_text="Its id before an archive moved it. That decides a shuffled order.",
                null=True,
            ),
        ),
    ]
