"""Orders of events: finding, embedding, highlighting and placing them."""
