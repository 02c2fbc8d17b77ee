"""MATPOWER's names for the columns of its matrices."""

BUS = "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN".split()  # noqa: SIM905
GEN = "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN".split()  # noqa: SIM905
BRANCH = "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS".split()  # noqa: SIM905
DC_LINE = "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1".split()  # noqa: SIM905
# Version 2 adds these; in version 1, results stand in their place.
LATER_GEN = ["PC1", "PC2"]
LATER_BRANCH = ["ANGMIN", "ANGMAX"]

# Values of BUS_TYPE
PQ = 1
PV = 2
REF = 3
NONE = 4

# What `define_constants` defines, as far as a load flow reads it.
CONSTANTS = {"PQ": PQ, "PV": PV, "REF": REF, "NONE": NONE} | {
    name: number for names in (BUS, GEN + LATER_GEN, BRANCH + LATER_BRANCH) for number, name in enumerate(names, 1)
}

# The values that each index function returns, in order.
INDEX_FUNCTIONS = {
    "idx_bus": (PQ, PV, REF, NONE, *range(1, 18)),
    "idx_gen": (*range(1, 11), *range(22, 26), *range(11, 22)),
    "idx_brch": (*range(1, 12), *range(14, 20), 12, 13, 20, 21),
}
