"""Typed values: their kinds, how people write them, and how we show them."""
