"""Small RAW cases, with each version's sections and cells spelt out."""

from gridsolve import solver
from gridsolve.service.formats import read_network

_LATER = "area two_terminal vsc correction multi_terminal multi_section zone transfer owner facts switched"
ORDER = {
    30: "bus load generator branch transformer area two_terminal vsc switched correction multi_terminal "
    "multi_section zone transfer owner facts",
    31: f"bus load shunt generator branch transformer {_LATER}",
    32: f"bus load shunt generator branch transformer {_LATER} gne",
    33: f"bus load shunt generator branch transformer {_LATER} gne induction",
    34: f"bus load shunt generator branch device transformer {_LATER} gne induction substation",
    35: f"bus load shunt generator branch device transformer {_LATER} gne induction substation",
    36: f"bus load shunt droop generator rating_set branch device transformer {_LATER} gne induction load_type "
    "interface interface_element substation",
}
# Four buses; what joins bus 3 is left to each test.
BASE = {
    "bus": "1,'North',400,3,1,1,1,1.02,0\n2,'South',400,1\n3,'Town',110,1\n4,'Works',400,2",
    "load": "2,'1',1,1,1,100,20",
    "generator": "1,'1',0,0,500,-500,1.02",
    "branch": "1,2,'1',0.002,0.02,0.1\n2,4,'1',0.001,0.01",
}


def raw(version=33, base=BASE, **more):
    """The records of `base`, and after them those given for each section."""
    lines = [f"0, 100.0, {version}, 0, 0, 50.0 / a case", "Title", ""]
    if version >= 34:
        lines += ["GENERAL, THRSHZ=0.0001", 'RATING, 1, "RATE1", "Normal"', "0 / END OF SYSTEM-WIDE DATA"]
    for section in ORDER[version].split():
        lines += [*filter(None, (base.get(section), more.pop(section, None))), f"0 / END OF {section.upper()} DATA"]
    assert not more
    return "\n".join([*lines, "Q", ""]).encode()


def read(data):
    """What is read must also be a valid network."""
    imported = read_network(data)
    solver.Network.from_document(imported.document)
    return imported


def rows(data, table):
    return {row["id"]: row for row in read(data).document.get(table, [])}


def solved(data, updates=None, **options):
    network = solver.Network.from_document(read(data).document).updated(updates or {})
    result = solver.calculate(network, "load_flow", options).to_document()
    tables = {name: rows for name, rows in result.items() if isinstance(rows, list) and name != "warnings"}
    return {name: {row["id"]: row for row in rows} for name, rows in tables.items()}
