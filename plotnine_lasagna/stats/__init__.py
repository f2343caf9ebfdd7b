"""Stats: each checks its parameters and calls the core."""
