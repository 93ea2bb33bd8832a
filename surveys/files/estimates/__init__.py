"""Reading experts' estimates and their questions, from tables or from Excalibur's files."""

from surveys.files.estimates.excalibur import realisations_beside
from surveys.files.estimates.reading import is_estimates, read_estimate_questions, read_estimates

__all__ = ["is_estimates", "read_estimate_questions", "read_estimates", "realisations_beside"]
