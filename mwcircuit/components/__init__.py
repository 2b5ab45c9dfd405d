"""Parts, each a function from a sweep and dimensions to a ``skrf.Network``."""
