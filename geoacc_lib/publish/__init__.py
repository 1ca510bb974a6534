"""Builds, checks and hands out the book: the Sphinx extension and the `geoacc` command."""
