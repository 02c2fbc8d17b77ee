"""The options that Set and Solve take."""

from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.opendss.script import syntax
from gridsolve.service.formats.opendss.script.circuit import Circuit
from gridsolve.service.formats.opendss.script.classes import earth_model
from gridsolve.service.formats.opendss.script.commands import OPTIONS, OPTIONS_NOT_MODELLED
from gridsolve.service.formats.opendss.script.syntax import Place, first_beginning, unquoted


def set_option(circuit: Circuit, name: str, text: str, place: Place) -> None:
    """Set an option that bears on a power flow, skip one that does not, and refuse one that is not modelled."""
    option = first_beginning(name, OPTIONS)
    if option is None:
        raise ValueError(f"{quote(name)} is not an option")
    if option == "voltagebases":
        circuit.voltage_bases = tuple(kv for kv in syntax.numbers(text) if kv > 0)
    elif option == "defaultbasefrequency":
        frequency_hz = syntax.number(text)
        if circuit.name is not None and frequency_hz != circuit.frequency_hz:
            circuit.frequency_place = place
        circuit.frequency_hz = frequency_hz
    elif option == "earthmodel":
        circuit.earth_model = earth_model(text)
    elif option == "loadmult":
        circuit.load_multiplier = syntax.number(text)
    elif option == "genmult":
        circuit.generator_multiplier = syntax.number(text)
    elif option == "controlmode":
        circuit.controls_act = not unquoted(text).startswith("o")
    elif option == "mode":
        circuit.mode = None if unquoted(text).startswith("s") else (unquoted(text), place)
    elif not _changes_nothing(circuit, option, text):
        raise invalid("not_modelled", f"At {place}, the option {option}={quote(text)} is not modelled.")


def _changes_nothing(circuit: Circuit, option: str, text: str) -> bool:
    if option in ("frequency", "basefrequency"):
        return syntax.number(text) == circuit.frequency_hz
    return option not in OPTIONS_NOT_MODELLED or unquoted(text) in OPTIONS_NOT_MODELLED[option]
