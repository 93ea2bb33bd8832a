"""Template tags for the pages of models and analyses."""
