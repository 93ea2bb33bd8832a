"""How the site tells later stages, which it may not import, that something happened."""

from django.dispatch import Signal

# All are sent inside the transaction. Arguments: study; and for a copy, original, and by_editor:
# whether whoever copies it may edit the original.
study_created = Signal()
study_copied = Signal()
# A receiver raises InputError to stop the deletion.
study_deleting = Signal()
