"""Lasagnas and state lines, from a layer of plotnine to the finished axes."""
