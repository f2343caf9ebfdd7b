"""Rectangles whose overlaps have the areas of a table of counts."""
