from django.apps import AppConfig

from likelypath.signals import study_copied


class RiskModelsConfig(AppConfig):
    name = "riskmodels"

    def ready(self) -> None:
        from riskmodels.services import scenarios, versions

        study_copied.connect(versions.copy_model)
        study_copied.connect(scenarios.copy_scenarios)
