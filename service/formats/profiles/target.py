"""What a profile file is for, as its name says, and what it holds once it has been read."""

import re
from enum import Enum, auto
from typing import Any, NamedTuple

from numpy.typing import NDArray

from gridsolve.service.formats.errors import invalid
from gridsolve.solver import NETWORK_FORMAT, Notice

_FILE_NAME = re.compile(r"(?P<table>\w+)\.(?P<field>\w+)(?:\.(?P<form>scale|values))?(?:\.csv|\.xlsx)?(?:\.gz)?")


class Kind(Enum):
    NUMBERS = auto()
    FLAGS = auto()
    READINGS = auto()  # a meter's values, of which some may be lost


class Target(NamedTuple):
    """The field that a profile changes. `form` is `values`, or `scale` for factors."""

    table: str
    field: str
    form: str = "values"

    @classmethod
    def of_file(cls, name: str) -> "Target":
        parts = _FILE_NAME.fullmatch(name.strip().lower())
        if not parts:
            raise invalid("invalid_profile", "A profile's name is like loads.p_mw, or loads.p_mw.scale for factors.")
        return cls(parts["table"], parts["field"], parts["form"] or "values")

    @property
    def kind(self) -> Kind:
        table = NETWORK_FORMAT.fields.get(self.table)
        declared = table.item.fields.get(self.field) if table and table.item else None
        if declared and declared.kind == "boolean":
            return Kind.FLAGS
        return Kind.READINGS if (self.table, self.field) == ("measurements", "value") else Kind.NUMBERS

    @property
    def quantity(self) -> str:
        """The name that tells the unit of the file's numbers: the field's, or one without a unit for factors."""
        return "scale" if self.form == "scale" else self.field


class ProfileFile(NamedTuple):
    """The content of a profile file. `values` are by time step and name; `labels` may be empty."""

    names: list[str]
    values: NDArray[Any]
    labels: list[str]
    warnings: list[Notice]
