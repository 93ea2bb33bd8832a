"""The admin's pages for the questionnaire and the panel, and the expert's own.

``steps`` shows the questionnaire alike to an expert and in a preview.
"""
