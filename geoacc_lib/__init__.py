"""Accuracy of geodetic results: the library under the geoacc book."""
