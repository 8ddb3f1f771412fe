"""From an interval to its lightest sequence of cycles: regions, slabs and minimum cuts."""
