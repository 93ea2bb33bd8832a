from django.urls import include, path

from likelypath.api.root import api
from likelypath.views import accounts, health, jobs, studies

study_patterns = [
    path("team/", studies.team, name="team"),
    path("team/remove/", studies.remove_member, name="remove-member"),
    path("describe/", studies.describe, name="describe-study"),
    path("copy/", studies.copy, name="copy-study"),
    path("delete/", studies.delete, name="delete-study"),
    path("audit/", studies.audit_trail, name="audit"),
    path("archive/", studies.export_archive, name="export-archive"),
    path("jobs/", jobs.job_list, name="jobs"),
    path("jobs/<int:job_id>/", jobs.job_page, name="job"),
    path("jobs/<int:job_id>/progress/", jobs.job_progress, name="job-progress"),
    path("jobs/<int:job_id>/cancel/", jobs.cancel_job, name="cancel-job"),
]

handler400 = health.bad_request
handler500 = health.server_error

urlpatterns = [
    path("", include("surveys.urls")),  # First, because most requests are experts' saves.
    path("healthz", health.healthz, name="healthz"),
    path("too-large", health.too_large, name="too-large"),
    path("setup/<str:token>/", accounts.setup, name="setup"),
    path("sign-in/", accounts.sign_in, name="sign-in"),
    path("sign-out/", accounts.sign_out, name="sign-out"),
    path("account/", accounts.account, name="account"),
    path("account/tokens/", accounts.api_tokens, name="api-tokens"),
    path("password/reset/", accounts.reset_password, name="reset-password"),
    path("password/", accounts.change_password, name="change-password"),
    path("password/<uidb64>/<token>/", accounts.choose_password, name="choose-password"),
    path("studies/new/", studies.create, name="create-study"),
    path("studies/import/", studies.import_archive, name="import-archive"),
    path("jobs/<int:job_id>/", jobs.own_job_page, name="own-job"),
    path("jobs/<int:job_id>/progress/", jobs.own_job_progress, name="own-job-progress"),
    path("jobs/<int:job_id>/cancel/", jobs.cancel_own_job, name="own-cancel-job"),
    path("api/v1/", api.urls),
    path("studies/<int:study_id>/", include(study_patterns)),
    path("", include("elicitation.urls")),
    path("", include("riskmodels.urls")),
]
