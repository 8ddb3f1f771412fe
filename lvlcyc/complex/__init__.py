"""From a mesh as it was read to a weak pseudomanifold ordered by a function."""
