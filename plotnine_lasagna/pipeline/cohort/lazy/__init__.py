"""Have a query engine fold and sort a cohort that is too large to load."""
