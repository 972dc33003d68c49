"""Finds rules and registers, and works out which text is in force on each date."""
