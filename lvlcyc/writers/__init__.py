"""From a report to text, 3-D files and pictures."""
