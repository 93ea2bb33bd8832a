"""Template tags for navigation, and filters that round numbers for the eye."""
