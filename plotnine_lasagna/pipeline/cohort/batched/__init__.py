"""Run the code for tables in memory on a lazy table's batches, and add up the results."""
