from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("riskmodels", "0004_mark_stored_json")]

    operations = [migrations.RenameField("analysis", "revision", "panel_serial")]
