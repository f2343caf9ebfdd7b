"""Colour scales."""
