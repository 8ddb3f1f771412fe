"""`check`: baselines of a mesh's intervals and cycle weights, and comparisons against them."""
