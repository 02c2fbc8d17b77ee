"""The profiles of CGMES, and which of them a file holds."""

import re

from gridsolve.service.formats.cgmes.rdf import Header

# In the order of reading, and with what their URIs contain. The first to describe an object gives its class.
PROFILES = {
    "EQ": re.compile("EquipmentCore|CoreEquipment"),
    "boundary": re.compile("Boundary"),
    "EQ part": re.compile("Operation|ShortCircuit"),
    "TP": re.compile("Topology"),
    "SSH": re.compile("SteadyStateHypothesis"),
    "SV": re.compile("StateVariables"),
    "GL": re.compile("GeographicalLocation"),
}
_IDLE_PROFILES = re.compile("Dynamics|DiagramLayout")


def profiles_of(header: Header) -> list[str]:
    """Return the profiles that are read and that a file holds, in the order of reading."""
    return [name for name, sign in PROFILES.items() if any(map(sign.search, header.profiles))]


def main_profile(header: Header) -> str | None:
    """Return the profile with which a file is read: the first, if it holds several."""
    return next(iter(profiles_of(header)), None)


def is_idle(header: Header) -> bool:
    """Tell whether a file is of a known profile that no calculation here needs."""
    return any(map(_IDLE_PROFILES.search, header.profiles))
