from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("elicitation", "0003_mark_stored_json")]

    operations = [migrations.RenameField("rateset", "revision", "panel_serial")]
