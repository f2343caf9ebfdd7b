"""Trees whose tips are series."""
