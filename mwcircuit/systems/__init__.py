"""Whole systems built from parts: the cable plant and the ground station."""
