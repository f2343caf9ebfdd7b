"""The layer of decorated parallel coordinates."""
