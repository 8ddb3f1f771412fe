"""From a source and options to a clean mesh, its function and its weights."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lvlcyc.arrays import Floats
from lvlcyc.complex import function
from lvlcyc.complex.cleaning import check_numbers, clean
from lvlcyc.complex.mesh import Mesh
from lvlcyc.complex.ordered import Complex
from lvlcyc.complex.weights import Weights
from lvlcyc.errors import LvlcycError, about
from lvlcyc.limits import MAGNITUDE, InputLimit
from lvlcyc.options import FUNCTIONS, Options, flag
from lvlcyc.paths import display_name
from lvlcyc.readers import read_mesh
from lvlcyc.readers.arrays import real_array, with_spacing
from lvlcyc.readers.memory import from_object
from lvlcyc.readers.values import fit_values, read_values


def load_mesh(source: Any, options: Options) -> Mesh:
    limit = InputLimit(options.no_input_limit)
    if isinstance(source, str | os.PathLike):
        mesh = read_mesh(os.fspath(source), options.input_format, limit)
    else:
        mesh = from_object(source, limit)
    if options.spacing is not None:
        mesh = with_spacing(mesh, options.spacing)
    return clean(mesh, options.weld_tolerance)


def with_default_function(options: Options, mesh: Mesh) -> Options:
    if any(getattr(options, name) is not None for name in FUNCTIONS):
        return options
    if mesh.default_field:
        return replace(options, field=mesh.default_field)
    return replace(options, axis="z")


def load_function(mesh: Mesh, options: Options) -> tuple[Mesh, Floats]:
    """Return the part of the mesh on which the function is defined, and its values."""
    if options.axis is not None:
        values = mesh.points[:, "xyz".index(options.axis)]
    elif options.direction is not None:
        values = function.height(mesh, np.array(options.direction))
    elif options.between is not None:
        values = function.height_between(mesh, *options.between)
    elif options.field is not None:
        values = function.named_field(mesh, options.field)
    elif options.distance_from is not None:
        mesh, values = function.distance_from(mesh, options.distance_from)
    elif options.values_file is not None:
        with about(display_name(options.values)):
            values = read_values(options.values_file, mesh, InputLimit(options.no_input_limit))
    else:
        values = fit_values(real_array(options.values, "values"), mesh)
    used = mesh.used()
    check_numbers(values, "the function's value", used)
    values = np.where(used, values, 0.0) + 0.0  # adding zero turns -0.0 into 0.0
    if np.ptp(values[used]) == 0:
        name = next(name for name in FUNCTIONS if getattr(options, name) is not None)
        raise LvlcycError(
            f"the function ({flag(name)}) is constant, {values[used][0]:g} at every vertex; "
            "choose another with --axis, --direction, --field or --values"
        )
    return mesh, values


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
