"""A column that must be read through its schema is named ``stored_…``.

This is apart from the last, since PostgreSQL may refuse to alter a table after updating its rows.
"""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("surveys", "0005_name_the_kind")]

    operations = [
        migrations.RemoveField("questionnaire", "pairwise"),
        migrations.RenameField("responseimport", "mapping", "stored_mapping"),
        migrations.RenameField("responseimport", "preview", "stored_preview"),
    ]
