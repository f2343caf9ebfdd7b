"""Layers of series on a tree."""
