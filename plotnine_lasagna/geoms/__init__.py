"""Geoms: each checks its parameters and says how to fold and draw its data."""
