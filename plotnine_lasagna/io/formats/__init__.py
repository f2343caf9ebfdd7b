"""The formats of files that `read_table` reads."""
