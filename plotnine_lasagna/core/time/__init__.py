"""Time: its types, how it is read from text, and how it is cut into columns."""
