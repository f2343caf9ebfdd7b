"""The panels beside the rows."""
