"""Where a case comes from, what overrides it, and where in it a fault lies."""
