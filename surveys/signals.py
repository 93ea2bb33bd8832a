"""How this stage tells the next, which it may not import, that something happened."""

from django.dispatch import Signal

# Sent inside the transaction, with study, when anything that rates depend on has changed.
panel_changed = Signal()
# Sent inside the transaction. Arguments: study, old and new, which is "" for a deleted question.
question_recoded = Signal()
# Sent inside the transaction, before a question that gives a rate changes its quantity, kind, unit
# or scale, or becomes a seed. Arguments: study; code, as it is stored, even if the same edit
# changes it; and quantity, gives_rate and is_estimate, as they will be. An InputError refuses it.
question_quantity_changing = Signal()
# Sent inside the transaction, before the questionnaire's unit changes. Arguments: questionnaire, as
# it is stored, and the new unit. An InputError refuses it.
unit_changing = Signal()
