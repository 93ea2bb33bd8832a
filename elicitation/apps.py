from django.apps import AppConfig

from likelypath.signals import study_copied, study_created, study_deleting
from surveys.signals import (
    panel_changed,
    question_quantity_changing,
    question_recoded,
    unit_changing,
)


class ElicitationConfig(AppConfig):
    name = "elicitation"

    def ready(self) -> None:
        from elicitation.services import (
            archiving,
            counting,
            datasets,
            observations,
            rate_sets,
            settings,
        )
        from likelypath.services import archives, sizes

        panel_changed.connect(rate_sets.request_rates)
        question_recoded.connect(settings.follow_question)
        question_quantity_changing.connect(settings.refuse_while_measured)
        question_quantity_changing.connect(observations.refuse_while_counted)
        question_recoded.connect(observations.refuse_deletion)
        unit_changing.connect(observations.refuse_new_unit)
        study_created.connect(settings.create_settings)
        study_copied.connect(settings.copy_settings)
        study_copied.connect(counting.copy_counts)
        study_deleting.connect(datasets.refuse_while_published)
        archives.PARTS.extend(archiving.PARTS)
        sizes.TESTS.append(datasets.is_large)
