"""Slow and literal implementations of the mathematics. They import nothing from lvlcyc."""
