"""Have a query engine summarise a table that is too large to load."""
