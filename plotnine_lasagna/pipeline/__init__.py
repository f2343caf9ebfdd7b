"""The only code that touches plotnine internals or differs by its version."""
