"""The sections of a RAW file and the cells of their lines, by version. A layout ends with the last cell in use."""

VERSIONS = range(30, 37)
HEADER = ("IC", "SBASE", "REV", "XFRRAT", "NXFRAT", "BASFRQ")

Layout = list[list[str]]


def section_order(version: int) -> list[str]:
    """Return the sections that a file of this version has, in their order."""
    first_and_last_version = [
        ("bus", 30, 36),
        ("load", 30, 36),
        ("fixed shunt", 31, 36),
        ("voltage droop", 36, 36),
        ("generator", 30, 36),
        ("rating set", 36, 36),
        ("branch", 30, 36),
        ("switching device", 34, 36),
        ("transformer", 30, 36),
        ("area", 30, 36),
        ("two-terminal DC", 30, 36),
        ("VSC DC", 30, 36),
        ("switched shunt", 30, 30),
        ("impedance correction", 30, 36),
        ("multi-terminal DC", 30, 36),
        ("multi-section line", 30, 36),
        ("zone", 30, 36),
        ("inter-area transfer", 30, 36),
        ("owner", 30, 36),
        ("FACTS", 30, 36),
        ("switched shunt", 31, 36),
        ("GNE", 32, 36),
        ("induction machine", 33, 36),
        ("load type", 36, 36),
        ("interface", 36, 36),
        ("interface element", 36, 36),
        ("substation", 34, 36),
    ]
    return [name for name, first, last in first_and_last_version if first <= version <= last]


def rating_count(version: int) -> int:
    """Return how many ratings a branch or winding has. Their cells are RATE1, RATE2 and so on in every version."""
    return 12 if version >= 34 else 3


def layouts(version: int) -> dict[str, Layout]:
    """Return, for each section that is read, the names of the cells in each line of a record.

    `_` is a cell not in use.
    """

    def since(first: int, cells: str, before: str = "") -> str:
        return cells if version >= first else before

    def repeated(cells: str, *suffixes: object) -> list[str]:
        return [" ".join(f"{cell}{suffix}" for cell in cells.split()) for suffix in suffixes]

    def ratings(prefix: str = "") -> str:
        return " ".join(repeated(f"{prefix}RATE", *range(1, rating_count(version) + 1)))

    def winding(number: int) -> str:
        (ratio,) = repeated("WINDV NOMV ANG", number)
        (control,) = repeated(f"COD CONT {node} RMA RMI VMA VMI NTP TAB CR CX", number)
        return f"{ratio} {ratings(f'WDG{number}')} {control}"

    owners = "O1 F1 O2 F2 O3 F3 O4 F4"
    node = since(35, "_")
    lines = {
        "bus": ["I NAME BASKV IDE " + since(31, "AREA ZONE OWNER VM VA NVHI NVLO EVHI EVLO", "GL BL AREA ZONE VM VA")],
        "load": [
            "I ID STAT AREA ZONE PL QL IP IQ YP YQ OWNER SCALE "
            + since(34, "_ DGENP DGENQ DGENF ")
            + since(36, "_ NAME")
        ],
        "fixed shunt": ["I ID STAT GL BL " + since(36, "NAME")],
        "voltage droop": ["NAME STATUS"],
        "generator": [
            f"I ID PG QG QT QB VS IREG {node} MBASE _ ZX RT XT GTAP STAT RMPCT PT PB {node} {owners} WMOD WPF "
            + since(36, "DROOPNAME NAME")
        ],
        "rating set": [f"RSETNAM _ {ratings()}"],
        "branch": [
            f"I J CKT R X B {since(34, 'NAME')} {ratings()} GI BI GJ BJ STAT {since(36, 'BP', 'MET LEN O1 F1')}"
        ],
        "switching device": [f"I J CKT X {since(36, 'RSETNAM', ratings())} STAT _ _ _ NAME"],
        "transformer": [
            f"I J K CKT CW CZ CM MAG1 MAG2 NMETR NAME STAT {owners} VECGRP {since(34, 'ZCOD')}",
            " ".join([*repeated("R X SBASE", "1-2", "2-3", "3-1"), "VMSTAR ANSTAR"]),
            *map(winding, (1, 2, 3)),
        ],
        "area": ["I ISW PDES PTOL NAME"],
        "zone": ["I NAME"],
        "two-terminal DC": [
            "NAME MDC RDC SETVL VSCHD _ RCOMP DELTI",
            *repeated(f"IP NB _ ANMN RC XC EBAS TR TAP _ TMN _ _ {node} _ _ _ XCAP", "R", "I"),
        ],
        "VSC DC": [
            "NAME MDC RDC",
            *repeated("IBUS TYPE MODE DCSET ACSET ALOSS BLOSS MINLOSS _ _ _ MAXQ MINQ VSREG", 1, 2),
        ],
        "multi-terminal DC": ["NAME NCONV NDCBS NDCLN MDC"],
        "FACTS": ["NAME I J MODE _ _ VSET SHMX " + "_ " * 6 + "RMPCT _ _ _ _ FCREG"],
        "switched shunt": [
            f"I {since(35, 'ID')} MODSW {since(32, 'ADJM STAT')} VSWHI VSWLO SWREG {node} RMPCT RMIDNT BINIT "
            + since(36, "NAME ")
            + " ".join(repeated(since(35, "S N B", "N B"), *range(1, 9)))
        ],
        "GNE": ["NAME", "STAT"],
        "induction machine": ["I ID STAT"],
        "substation": ["IS _ LATI LONG"],
    }
    return {section: [line.split() for line in record] for section, record in lines.items()}
