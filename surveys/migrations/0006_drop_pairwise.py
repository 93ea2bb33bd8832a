"""Apart from the last, since PostgreSQL may refuse to alter a table after updating its rows."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("surveys", "0005_name_the_kind")]

    operations = [migrations.RemoveField(model_name="questionnaire", name="pairwise")]
