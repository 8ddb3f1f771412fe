"""One mesh from its file to its `Report`, as the options say. Messages here name the flags."""
