from django.apps import AppConfig

from surveys.signals import panel_changed


class ElicitationConfig(AppConfig):
    name = "elicitation"

    def ready(self) -> None:
        from elicitation.services import rate_sets

        panel_changed.connect(rate_sets.request_rates)
