from django.apps import AppConfig

from likelypath.signals import study_copied


class RiskModelsConfig(AppConfig):
    name = "riskmodels"

    def ready(self) -> None:
        from likelypath.services import archives
        from riskmodels.services import archiving, scenarios, versions

        study_copied.connect(versions.copy_model)
        study_copied.connect(scenarios.copy_scenarios)
        archives.PARTS.extend(archiving.PARTS)
