"""From a source and options to a clean mesh, its ordered complex and its weights."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lvlcyc.arrays import Floats
from lvlcyc.common.errors import LvlcycError
from lvlcyc.common.limits import MAGNITUDE, InputLimit
from lvlcyc.mesh import Mesh
from lvlcyc.mesh.cleaning import check_numbers, clean
from lvlcyc.mesh.grid import Grid
from lvlcyc.mesh.ordered import Complex, CrowdedFacesError, order_complex
from lvlcyc.mesh.weights import Weights
from lvlcyc.pipeline import function
from lvlcyc.pipeline.options import Options
from lvlcyc.readers import read_mesh
from lvlcyc.readers.memory import from_object
from lvlcyc.readers.numpy_data import real_array


def load_mesh(source: Any, options: Options) -> Mesh:
    limit = InputLimit(options.no_input_limit)
    if isinstance(source, str | os.PathLike):
        mesh = read_mesh(os.fspath(source), options.input_format, limit)
    else:
        mesh = from_object(source, limit)
    if isinstance(mesh, Grid):
        limit.check_count(6 * math.prod(side - 1 for side in mesh.shape), "tetrahedra")
        mesh = mesh.as_mesh()
    if options.spacing is not None:
        if mesh.grid is None:
            raise LvlcycError(
                "--spacing is for voxel volumes (.npy), and this mesh has coordinates"
            )
        mesh = replace(mesh, points=mesh.points * np.array(options.spacing))
    return clean(mesh, options.weld_tolerance)


def ordered(mesh: Mesh, values: Floats, options: Options) -> Complex:
    try:
        return order_complex(mesh, values, options.repair)
    except CrowdedFacesError as error:
        raise LvlcycError(f"{error}; add --repair to unglue the mesh there into sheets") from None


def load_weights(mesh: Mesh, complex: Complex, options: Options) -> Weights:
    field = given = None
    if options.weight_field is not None:
        field, used = function.named_field(mesh, options.weight_field), mesh.used()
        check_numbers(field, "the weight field", used)
        if len(negative := np.flatnonzero(used & (field < 0))):
            raise LvlcycError(
                f"the weight field {options.weight_field!r} is negative at vertex {negative[0]} "
                f"({field[negative[0]]:g}); weights must be zero or more"
            )
        field = field[complex.vertex]
    if options.face_weights is not None:
        given = _face_weights(np.sort(complex.vertex[complex.faces], axis=1), options.face_weights)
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
