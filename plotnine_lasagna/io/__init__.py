"""From data as people hold it to long tables."""
