"""The methods, as functions on arrays. Imports neither plotnine nor matplotlib."""
