"""The limits of a case. They lie far above real use, so that only a mistake meets them."""

MAX_STEPS = 10_000  # over all legs of the load path
MAX_GAUGES = 200
MAX_CUTS = 50
MAX_LAYERS = 200
MAX_MODES = 50
MAX_SPANS = 20
MAX_LOADS = 100
MAX_REFINE = 16
