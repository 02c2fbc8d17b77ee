"""The sections of a RAW file and the cells of their lines, by version. A layout ends with the last cell in use."""

VERSIONS = range(30, 36)
HEADER = ("IC", "SBASE", "REV", "XFRRAT", "NXFRAT", "BASFRQ")

Layout = list[list[str]]


def section_order(version: int) -> list[str]:
    first_and_last_version = [
        ("bus", 30, 35),
        ("load", 30, 35),
        ("fixed shunt", 31, 35),
        ("generator", 30, 35),
        ("branch", 30, 35),
        ("switching device", 34, 35),
        ("transformer", 30, 35),
        ("area", 30, 35),
        ("two-terminal DC", 30, 35),
        ("VSC DC", 30, 35),
        ("switched shunt", 30, 30),
        ("impedance correction", 30, 35),
        ("multi-terminal DC", 30, 35),
        ("multi-section line", 30, 35),
        ("zone", 30, 35),
        ("inter-area transfer", 30, 35),
        ("owner", 30, 35),
        ("FACTS", 30, 35),
        ("switched shunt", 31, 35),
        ("GNE", 32, 35),
        ("induction machine", 33, 35),
        ("substation", 34, 35),
    ]
    return [name for name, first, last in first_and_last_version if first <= version <= last]


def layouts(version: int) -> dict[str, Layout]:
    """For each section that is read, the names of the cells in each line of a record. `_` is a cell not in use."""

    def since(first: int, cells: str, before: str = "") -> str:
        return cells if version >= first else before

    def repeated(cells: str, *suffixes: object) -> list[str]:
        return [" ".join(f"{cell}{suffix}" for cell in cells.split()) for suffix in suffixes]

    ratings, owners, node = "RATE" + " _" * (11 if version >= 34 else 2), "_ " * 8, since(35, "_")
    lines = {
        "bus": ["I NAME BASKV IDE " + since(31, "AREA ZONE _ VM VA NVHI NVLO", "GL BL AREA ZONE VM VA")],
        "load": ["I ID STAT _ _ PL QL IP IQ YP YQ " + since(34, "_ _ _ DGENP DGENQ DGENF")],
        "fixed shunt": ["I ID STAT GL BL"],
        "generator": [f"I ID PG QG QT QB VS IREG {node} MBASE _ _ RT XT _ STAT RMPCT PT PB {node} {owners} WMOD WPF"],
        "branch": [f"I J CKT R X B {since(34, 'NAME')} {ratings} GI BI GJ BJ STAT"],
        "switching device": [f"I J CKT X {ratings} STAT _ _ _ NAME"],
        "transformer": [
            f"I J K CKT CW CZ CM MAG1 MAG2 _ NAME STAT {owners} _ {since(34, 'ZCOD')}",
            " ".join([*repeated("R X SBASE", "1-2", "2-3", "3-1"), "VMSTAR ANSTAR"]),
            *repeated(f"WINDV NOMV ANG {ratings} COD CONT {node} RMA RMI VMA VMI NTP TAB CR CX", 1, 2, 3),
        ],
        "area": ["I ISW PDES"],
        "two-terminal DC": [
            "NAME MDC RDC SETVL VSCHD _ RCOMP",
            *repeated(f"IP NB _ ANMN RC XC EBAS TR TAP _ _ _ _ {node} _ _ _ XCAP", "R", "I"),
        ],
        "VSC DC": [
            "NAME MDC RDC",
            *repeated("IBUS TYPE MODE DCSET ACSET ALOSS BLOSS MINLOSS _ _ _ MAXQ MINQ VSREG", 1, 2),
        ],
        "multi-terminal DC": ["NAME NCONV NDCBS NDCLN MDC"],
        "FACTS": ["NAME I J MODE _ _ VSET SHMX " + "_ " * 11 + "FCREG"],
        "switched shunt": [
            f"I {since(35, 'ID')} MODSW {since(32, 'ADJM STAT')} VSWHI VSWLO SWREG {node} _ _ BINIT "
            + " ".join(repeated(since(35, "S N B", "N B"), *range(1, 9)))
        ],
        "GNE": ["NAME", "STAT"],
        "induction machine": ["I ID STAT"],
        "substation": ["IS _ LATI LONG"],
    }
    return {section: [line.split() for line in record] for section, record in lines.items()}
