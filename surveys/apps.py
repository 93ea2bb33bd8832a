from django.apps import AppConfig

from likelypath.signals import study_copied, study_created


class SurveysConfig(AppConfig):
    name = "surveys"

    def ready(self) -> None:
        from likelypath.services import archives, sizes
        from surveys.services import archiving, panels, questionnaires

        study_created.connect(questionnaires.create_questionnaire)
        study_copied.connect(questionnaires.copy_questionnaire)
        archives.PARTS.extend(archiving.PARTS)
        archives.UPGRADES[2].append(archiving.upgrade_partial_rounds)
        archives.AFTER_IMPORT.append(archiving.settle_import_key)
        sizes.TESTS.append(panels.is_large)
