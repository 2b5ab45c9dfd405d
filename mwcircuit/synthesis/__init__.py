"""From a specification to dimensions; optimisation, tolerance and yield."""
