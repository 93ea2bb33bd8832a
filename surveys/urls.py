from django.urls import include, path

from surveys.views import design, estimates, experts, exports, panels, reasons, responses, settings

study_patterns = [
    path("questionnaire/", design.outline, name="questionnaire"),
    path("questionnaire/arrange/", design.arrange, name="arrange"),
    path("questionnaire/import/", design.import_table, name="import-questions"),
    path("questionnaire.csv", design.export_table, name="export-questions"),
    path("questionnaire/changes/", design.changes, name="changes"),
    path("questionnaire/preview/<slug:step>/", design.preview, name="preview"),
    path("questionnaire/print/", design.blank_form, name="blank-form"),
    path("questionnaire/texts/", settings.texts, name="texts"),
    path("questionnaire/kind/", settings.design, name="kind"),
    path("questionnaire/options/", settings.options, name="answer-options"),
    path("questionnaire/scale/", settings.scale, name="scale"),
    path("questionnaire/criteria/", settings.criteria, name="criteria"),
    path("questionnaire/target/", settings.target, name="target"),
    path("panel/", panels.panel, name="panel"),
    path("panel/state/", settings.state, name="state"),
    path("panel/next-round/", settings.next_round, name="next-round"),
    path("panel/links.csv", panels.export_links, name="export-links"),
    path("panel/open-link/", panels.open_link, name="open-link"),
    path("panel/mail/", panels.send_mail, name="send-mail"),
    path("panel/erase/", panels.erase_identities, name="erase-identities"),
    path("panel/<int:invitation_id>/", panels.invitee, name="invitee"),
    path("panel/<int:invitation_id>/link/", panels.change_link, name="change-link"),
    path("responses/", responses.response_list, name="responses"),
    path("responses/by-question/", responses.by_question, name="responses-by-question"),
    path("responses/reasons/", reasons.reasons, name="reasons"),
    path("responses/import/", responses.upload, name="import-responses"),
    path("responses/import/review/", responses.review_import, name="review-import"),
    path("responses/estimates/import/", estimates.upload, name="import-estimates"),
    path("responses/estimates/review/", estimates.review, name="review-estimates"),
    path("responses/ratings.csv", exports.ratings, name="export-ratings"),
    path("responses/estimates.csv", exports.estimates, name="export-estimates"),
    path("responses/questions.csv", exports.estimate_questions, name="export-estimate-questions"),
    path("responses/<int:response_id>/", responses.response_page, name="response"),
    path(
        "responses/<int:response_id>/restore/", responses.restore_response, name="restore-response"
    ),
]

urlpatterns = [
    path("r/<slug:token>/save/", experts.save, name="expert-save"),
    path("r/<slug:token>/", experts.step, name="expert"),
    path("r/<slug:token>/withdraw/", experts.withdraw, name="expert-withdraw"),
    path("r/<slug:token>/<slug:name>/", experts.step, name="expert-step"),
    path("studies/<int:study_id>/", include(study_patterns)),
]
