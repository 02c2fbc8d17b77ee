"""The text of one RDF/XML file."""

import re
import uuid
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import NamedTuple

from gridsolve.service.formats.cgmes.rdf import Header

_CIM16 = "http://iec.ch/TC57/2013/CIM-schema-cim16#"
_URIS_2_4_15 = {
    "SSH": "http://entsoe.eu/CIM/SteadyStateHypothesis/1/1",
    "TP": "http://entsoe.eu/CIM/Topology/4/1",
    "SV": "http://entsoe.eu/CIM/StateVariables/4/1",
}
_URIS_3_0 = {
    "SSH": "http://iec.ch/TC57/ns/CIM/SteadyStateHypothesis-EU/3.0",
    "TP": "http://iec.ch/TC57/ns/CIM/Topology-EU/3.0",
    "SV": "http://iec.ch/TC57/ns/CIM/StateVariables-EU/3.0",
}
_MARKUP = re.compile('[&<>"\r\n\t]')


class Resource(NamedTuple):
    """A reference to an object, or a value of an enumeration."""

    uri: str


Value = Resource | list[Resource] | str | float | bool | None


def is_version_3(header: Header) -> bool:
    return "cim16" not in (header.namespace or _CIM16)


def new_reference() -> Resource:
    """Return the reference to an object with a new id."""
    return Resource(f"#_{uuid.uuid4()}")


class ProfileText:
    """One file under construction. It has the CIM version, authority and time of the EQ `model`."""

    def __init__(self, profile: str, model: Header, depends_on: Iterable[str]) -> None:
        self.profile = profile
        self.id = f"urn:uuid:{uuid.uuid4()}"
        self.is_version_3 = is_version_3(model)
        self.namespace = model.namespace or _CIM16
        now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        header: dict[str, Value] = {
            "Model.scenarioTime": model.scenario_time or now,
            "Model.created": now,
            "Model.version": "1",
            "Model.DependentOn": [Resource(other) for other in depends_on],
            "Model.profile": (_URIS_3_0 if self.is_version_3 else _URIS_2_4_15)[profile],
            "Model.modelingAuthoritySet": model.authority,
        }
        self._parts = [
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            f'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:cim="{_escaped(self.namespace)}"'
            ' xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">\n'
        ]
        self._add("md", "FullModel", f'rdf:about="{self.id}"', header)

    def define(self, kind: str, reference: Resource, attributes: Mapping[str, Value]) -> None:
        """Add an object that this file defines."""
        if reference.uri.startswith("#"):
            self._add("cim", kind, f'rdf:ID="{_escaped(reference.uri[1:])}"', attributes)
        else:
            self.describe(kind, reference, attributes)

    def describe(self, kind: str, reference: Resource, attributes: Mapping[str, Value]) -> None:
        """Add attributes to an object that another file defines. Those that are None are left out."""
        self._add("cim", kind, f'rdf:about="{_escaped(reference.uri)}"', attributes)

    def text(self) -> str:
        return "".join([*self._parts, "</rdf:RDF>\n"])

    def _add(self, prefix: str, kind: str, identity: str, attributes: Mapping[str, Value]) -> None:
        parts = self._parts
        parts.append(f"  <{prefix}:{kind} {identity}>\n")
        for name, given in attributes.items():
            for value in given if isinstance(given, list) else [given]:
                if isinstance(value, Resource):
                    parts.append(f'    <{prefix}:{name} rdf:resource="{_escaped(value.uri)}"/>\n')
                elif value is not None:
                    parts.append(f"    <{prefix}:{name}>{_escaped(literal(value))}</{prefix}:{name}>\n")
        parts.append(f"  </{prefix}:{kind}>\n")


def literal(value: str | float | bool) -> str:
    """Return a value as XML Schema spells it. A whole number has no point, as some attributes are integers."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        return value
    return repr(float(value) + 0.0).removesuffix(".0")


def _escaped(text: str) -> str:
    """All text comes from parsed XML, so it holds no character that XML forbids."""
    return _MARKUP.sub(lambda match: f"&#{ord(match[0])};", text)
