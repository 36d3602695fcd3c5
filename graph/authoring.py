"""What a block may use beyond `battflow.graph` and its `block.matrices`. The library uses nothing else."""

from .block.base import stage
from .block.code import compiled_as
from .block.fields import REQUIRED, Field
from .block.frames import digest_of_frame, is_frame
from .block.icon import Wording, graph_of, stairs, sum_of
from .block.part import Route, annotations
from .block.ports import numbered, width
from .block.precision import IS_SINGLE, ByPrecision
from .block.settings import (
    Setting,
    check_one_scale,
    check_range,
    read_array,
    read_difference,
    read_number,
    read_options,
    read_path,
    read_quantities,
    read_quantity,
    read_setting,
    read_whole,
    read_words,
    shown,
    split_number,
)
from .block.units import ONE, Unit, parse_quantity, parse_unit
from .block.variables import Variable
from .disk import encoding_of, hangs_on_encoding, read_bytes, read_text, stamp, write_text
from .engine.program.guards import is_arithmetic
from .errors import NOWHERE, Place, Problem, Problems, located, suggest, warn
from .files.data import Entries, place_of
from .files.doubts import doubts_of_formula
from .files.expressions import Expression, parse_expression
from .files.methods import subclass_with
from .files.reader import MAX_BYTES, parse_yaml, read_yaml
from .files.scope import Scope, described
from .files.spec import bundled_folder, check_format, find_file
from .moved import keep_paths
from .plan.network import CONTROLS

__all__ = [  # noqa: RUF022
    # Messages, with a place, a cause and a fix.
    "NOWHERE", "Place", "Problem", "Problems", "located", "suggest", "warn", "Entries", "place_of",
    # Reading a value as a user writes it, and parameter types of your own.
    "Setting", "check_one_scale", "check_range", "read_array", "read_difference", "read_number", "read_options",
    "read_path", "read_quantities", "read_quantity", "read_setting", "read_whole", "read_words", "shown",
    "split_number", "REQUIRED", "Field", "Route", "annotations",
    # Units and ports.
    "ONE", "Unit", "parse_quantity", "parse_unit", "numbered", "width", "Variable", "CONTROLS",
    # Formulas.
    "Expression", "parse_expression", "doubts_of_formula", "subclass_with",
    # Files and DataFrames.
    "encoding_of", "hangs_on_encoding", "read_bytes", "read_text", "stamp", "write_text", "MAX_BYTES", "parse_yaml",
    "read_yaml", "Scope", "described", "bundled_folder", "check_format", "find_file", "digest_of_frame", "is_frame",
    # Steps, solvers and single precision.
    "stage", "compiled_as", "IS_SINGLE", "ByPrecision", "is_arithmetic",
    # Symbols.
    "Wording", "graph_of", "stairs", "sum_of",
    # For a package whose modules have moved.
    "keep_paths",
]  # fmt: skip
