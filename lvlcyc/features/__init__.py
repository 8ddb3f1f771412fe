"""What optimal cycles say about a shape: its loops, the regions they sweep, and its necks."""
