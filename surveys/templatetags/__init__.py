"""Template tags that draw a scale, and choose between a text and its translation."""
