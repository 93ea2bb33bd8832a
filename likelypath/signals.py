"""How the site tells later stages, which it may not import, that something happened."""

from django.dispatch import Signal

# Both are sent inside the transaction. Arguments: study; and for a copy, original.
study_created = Signal()
study_copied = Signal()
