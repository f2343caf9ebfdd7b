"""Plots in the browser: a saved page, or a widget in a notebook."""
