"""The last stage: fault trees, bow-ties and networks, and what can be learnt from them.

It takes rates from ``elicitation``. It also holds the dashboard and the example studies, which
need every stage.
"""
