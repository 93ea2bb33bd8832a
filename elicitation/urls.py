from django.urls import include, path

from elicitation.views import rates

study_patterns = [
    path("rates/", rates.rates, name="rates"),
    path("rates/<int:number>/", rates.rates, name="rate-set"),
    path("rates/<int:number>.csv", rates.rates_csv, name="rates-csv"),
]

urlpatterns = [path("studies/<int:study_id>/", include(study_patterns))]
