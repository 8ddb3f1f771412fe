"""The regions' labels as an array, or as a NIfTI image in the input's space."""

import gzip
import io

import numpy as np

from lvlcyc.common import libraries
from lvlcyc.common.errors import LvlcycError
from lvlcyc.mesh import Mesh
from lvlcyc.mesh.grid import Grid
from lvlcyc.pipeline.results import Report


def npy(report: Report) -> bytes:
    content = io.BytesIO()
    np.save(content, np.ascontiguousarray(report.labels()))
    return content.getvalue()


def grid_of(domain: Mesh | Grid) -> Grid:
    if (grid := domain.source) is None:
        raise LvlcycError("NIfTI holds images and volumes; write a mesh's labels to .npy or .ply")
    return grid


def nifti(report: Report) -> bytes:
    nibabel = libraries.load("nibabel")
    grid, labels = grid_of(report._domain), report.labels()
    affine = np.eye(4)
    affine[:3, [*range(labels.ndim), 3]] = grid.placement
    if labels.ndim == 2:
        normal = np.cross(*grid.placement.T[:2])
        affine[:3, 2] = normal / np.linalg.norm(normal)
    if grid.header is not None:  # it also knows a single slice's third axis
        affine = grid.header.get_best_affine()
        labels = labels.reshape((*grid.header.get_data_shape(), 1)[:3], order="F")
    kind = nibabel.Nifti1Image if max(labels.shape) < 1 << 15 else nibabel.Nifti2Image
    image = kind(labels, affine)
    if isinstance(grid.header, nibabel.Nifti1Header):
        image.set_qform(*grid.header.get_qform(coded=True), update_affine=False)
        image.set_sform(*grid.header.get_sform(coded=True))
        image.header.set_xyzt_units(grid.header.get_xyzt_units()[0])
    image.header.set_intent("label")
    return bytes(image.to_bytes())


def packed_nifti(report: Report) -> bytes:
    return gzip.compress(nifti(report), compresslevel=3, mtime=0)
