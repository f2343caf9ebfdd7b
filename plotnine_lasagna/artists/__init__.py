"""Matplotlib artists. They know pixels and nothing of plotnine."""
