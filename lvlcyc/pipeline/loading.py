"""From a source and options to a clean mesh, its ordered complex and its weights."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from lvlcyc.arrays import Floats
from lvlcyc.common.errors import LvlcycError
from lvlcyc.common.limits import MAGNITUDE, InputLimit
from lvlcyc.mesh import Mesh
from lvlcyc.mesh.cleaning import clean
from lvlcyc.mesh.grid import Grid
from lvlcyc.mesh.ordered import Complex, CrowdedFacesError, order_complex
from lvlcyc.mesh.triangulation import triangulate
from lvlcyc.mesh.weights import Weights
from lvlcyc.pipeline import function, sampling
from lvlcyc.pipeline.options import Options, flag
from lvlcyc.readers import read_mesh
from lvlcyc.readers.memory import from_object
from lvlcyc.readers.numpy_data import real_array


def load(source: Any, options: Options) -> Mesh | Grid:
    """Return a clean mesh, or the part of a grid that the options name."""
    limit = InputLimit(options.no_input_limit)
    if isinstance(source, str | os.PathLike):
        loaded = read_mesh(os.fspath(source), options.input_format, limit)
    else:
        # A report outlives the call, and must not follow later changes of the caller's array.
        loaded = from_object(source.copy() if isinstance(source, np.ndarray) else source, limit)
    if isinstance(loaded, Grid):
        return sampling.sampled(loaded, options)
    for name in ("spacing", "crop", "step"):
        if getattr(options, name) != getattr(Options, name):
            raise LvlcycError(f"{flag(name)} is for images and voxel volumes, and this is a mesh")
    return clean(loaded, options.weld_tolerance)


def as_mesh(loaded: Mesh | Grid, options: Options) -> Mesh:
    if isinstance(loaded, Mesh):
        return loaded
    sampling.check_room(loaded, options, "the whole grid")
    mesh = triangulate(loaded)
    return mesh if options.weld is False else clean(mesh, options.weld_tolerance)


def load_mesh(source: Any, options: Options) -> Mesh:
    return as_mesh(load(source, options), options)


def ordered(mesh: Mesh, values: Floats, options: Options) -> Complex:
    try:
        return order_complex(mesh, values, options.repair)
    except CrowdedFacesError as error:
        raise LvlcycError(f"{error}; add --repair to unglue the mesh there into sheets") from None


def load_weights(mesh: Mesh, complex: Complex, options: Options) -> Weights:
    field = given = None
    if options.weight_field is not None:
        field, used = function.named_field(mesh, options.weight_field), mesh.used()
        function.check_values(field, "the weight field", used, mesh)
        if len(negative := np.flatnonzero(used & (field < 0))):
            raise LvlcycError(
                f"the weight field {options.weight_field!r} is negative at vertex "
                f"{mesh.numbers(negative)[0]} ({field[negative[0]]:g}); "
                "weights must be zero or more"
            )
        field = field[complex.vertex]
    if options.face_weights is not None:
        faces = mesh.numbers(complex.vertex[complex.faces]).astype(np.int64, copy=False)
        given = _face_weights(np.sort(faces, axis=1), options.face_weights)
    return Weights(complex, options.weight == "unit", field, given)


def _face_weights(faces: np.ndarray, rule: Any) -> Floats:
    if isinstance(rule, Mapping):
        table = {tuple(sorted(face)): weight for face, weight in rule.items()}
        try:
            found = [table[face] for face in map(tuple, faces.tolist())]
        except KeyError as missing:
            raise LvlcycError(f"face_weights has no weight for the face {missing}") from None
    elif callable(rule):
        found = rule(faces.copy())
    else:
        raise LvlcycError("face_weights takes a mapping from faces to weights, or a function")
    weights = real_array(found, "face_weights").astype(np.float64)
    if weights.shape != (len(faces),):
        raise LvlcycError(f"face_weights must give {len(faces):,} weights, not {weights.shape}")
    if len(bad := np.flatnonzero(~((weights >= 0) & (weights <= MAGNITUDE)))):
        raise LvlcycError(
            f"the face {tuple(faces[bad[0]].tolist())} has the weight {weights[bad[0]]:g}; "
            "weights must be finite and not negative"
        )
    return weights
