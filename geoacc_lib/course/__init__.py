"""Graded work with each student's own numbers: `geoacc assign` and `geoacc mark`."""

TOPICS = ("primer", "testing", "area", "helmert", "levelling", "tolerance", "datum")
"""The teaching chapters, by page name and in the book's order."""
