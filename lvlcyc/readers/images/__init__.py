"""The formats of images and volumes. Each reader returns a `Grid`."""
