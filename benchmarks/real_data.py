"""Real data from nilearn's wheel: the MNI152 template and the fsaverage5 cortex."""

from importlib.resources import files

import nibabel
import numpy as np
import trimesh
from skimage.measure import marching_cubes


def _load(name: str):
    return nibabel.load(str(files("nilearn") / "datasets" / "data" / name))


def template(kind: str) -> np.ndarray:
    """Return the T1 image, "t1", or the white-matter map, "wm"."""
    image = _load(f"mni_icbm152_{kind}_tal_nlin_sym_09a_converted.nii.gz")
    return np.ascontiguousarray(image.dataobj)


def white_matter() -> tuple[np.ndarray, np.ndarray]:
    share = template("wm").astype(np.float32)
    return marching_cubes(share, share.max() / 2)[:2]


def cortex() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the left pial surface, subdivided twice, and the sulcal depth at its vertices."""
    points, triangles = _load("fsaverage5/pial_left.gii.gz").agg_data()
    depth = _load("fsaverage5/sulc_left.gii.gz").agg_data()
    columns = np.column_stack([points, depth]).astype(np.float64)
    for _ in range(2):
        columns, triangles = trimesh.remesh.subdivide(columns, triangles)
    return columns[:, :3], triangles, columns[:, 3]
