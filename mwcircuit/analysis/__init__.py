"""Networks joined into chains, and the figures that are read from them."""
