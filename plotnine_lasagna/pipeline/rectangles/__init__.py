"""The layer of scaled rectangle diagrams."""
