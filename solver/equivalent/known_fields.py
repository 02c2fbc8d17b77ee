"""The fields that every equivalent network takes into account. A writer adds those that its format has a place for.

A field that is in neither list draws a warning where a row gives it. So a new field is never dropped in silence.
"""

from gridsolve.solver.flows.scheduled_power import VOLTAGE_DEPENDENCE
from gridsolve.solver.model.tables.inverters import INVERTER_FUNCTIONS

_POWER = f"bus p_mw q_mvar p_mw_abc q_mvar_abc {VOLTAGE_DEPENDENCE}"
_ENDS = "from_bus to_bus from_closed to_closed"
_TAP = "tap_side tap_pos tap_step_percent tap_step_kv tap_step_deg tap_table"
_WINDINGS = f"hv_bus lv_bus hv_closed lv_closed vn_hv_kv vn_lv_kv p0_kw i0_percent vector_group {_TAP}"

_USED = {
    "buses": "vn_kv vm_pu vm_kv va_deg",
    "sources": "bus vm_pu vm_kv va_deg vm_kv_abc va_deg_abc behind_impedance p_mw q_min_mvar q_max_mvar",
    "generators": f"{_POWER} vm_pu vm_kv q_min_mvar q_max_mvar regulated_bus svc statcom slack"
    f" {' '.join(INVERTER_FUNCTIONS)} q_direction q_by_headroom priority",
    "loads": f"{_POWER} vn_kv",
    "motors": "bus pn_mw cos_phi efficiency_percent loading_percent",
    "shunts": "bus p_mw q_mvar p_mw_abc q_mvar_abc step q_mvar_steps",
    "lines": f"{_ENDS} r_ohm x_ohm b_us g_us length_km r_ohm_per_km x_ohm_per_km b_us_per_km c_nf_per_km g_us_per_km"
    " r_ohm_abc x_ohm_abc b_us_abc r_ohm_abcn x_ohm_abcn b_us_abcn geometry parallel",
    "transformers": f"{_WINDINGS} sn_mva uk_percent pk_kw r_ohm x_ohm impedance_side magnetizing tap2_side tap2_percent"
    " shift_deg parallel",
    "transformers3w": f"{_WINDINGS} mv_bus mv_closed vn_mv_kv sn_hv_mva sn_mv_mva sn_lv_mva uk_hv_mv_percent"
    " uk_hv_lv_percent uk_mv_lv_percent pk_hv_mv_kw pk_hv_lv_kw pk_mv_lv_kw uk_base_mva magnetizing_side"
    " tap_at_star_point shift_mv_deg shift_lv_deg",
    "branches": f"{_ENDS} r_pu x_pu b_pu g_pu g_from_pu b_from_pu g_to_pu b_to_pu ratio shift_deg {_TAP}",
    "switches": "from_bus to_bus closed",
    "dc_links": "from_bus to_bus p_mw loss_mw loss_percent vm_from_pu vm_to_pu q_from_mvar q_to_mvar q_min_from_mvar"
    " q_max_from_mvar q_min_to_mvar q_max_to_mvar",
}
# A source that stands behind its impedance uses these too.
SOURCE_IMPEDANCE = frozenset(("sk_mva", "rx", "r_ohm", "x_ohm"))


def used_fields(name: str) -> set[str]:
    """Return the fields of a table that an equivalent takes into account. A `type` is there in its figures."""
    return {"in_service", "type", *_USED.get(name, "").split()}
