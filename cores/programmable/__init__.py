"""Filters whose coefficients are loaded at run time."""
