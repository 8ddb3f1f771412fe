"""A `Report` as geometry: files for 3-D viewers, the page and pictures."""

EXPORT_FORMATS = ("ply", "glb", "obj", "vtu", "html", "png", "txt", "json")
PLOT_FORMATS = ("svg", "png", "pdf")
