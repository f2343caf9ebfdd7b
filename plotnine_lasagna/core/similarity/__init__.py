"""Distances between trajectories, and the orders and clusters that come from them."""
