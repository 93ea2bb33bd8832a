from django.apps import AppConfig

from likelypath.signals import study_copied
from surveys.signals import question_quantity_changing, question_recoded


class RiskModelsConfig(AppConfig):
    name = "riskmodels"

    def ready(self) -> None:
        from likelypath.services import archives, sizes
        from riskmodels.services import (
            advice_settings,
            analyses,
            archiving,
            links,
            scenarios,
            versions,
        )

        study_copied.connect(versions.copy_model)
        study_copied.connect(scenarios.copy_scenarios)
        study_copied.connect(advice_settings.copy_settings)
        question_recoded.connect(links.follow_question)
        question_quantity_changing.connect(links.keep_quantity)
        archives.PARTS.extend(archiving.PARTS)
        archives.UPGRADES[2] += [links.upgrade_matches, advice_settings.take_from_last_analysis]
        sizes.TESTS.append(analyses.is_large)
