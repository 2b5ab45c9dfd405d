"""Radiation: horn patterns, dishes and dipoles."""
