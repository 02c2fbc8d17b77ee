"""A network document as a pandapower net. Each table's index is the row's position in the document."""

from copy import deepcopy
from functools import cache

import numpy as np
import pandapower as pp

from tests.peers.dss_windings import PAIRS
from tests.peers.support import SIDES

_empty_net = cache(pp.create_empty_network)


def _winding_data(row):
    """The tap changer and the magnetizing branch."""
    fields = {"pfe_kw": row.get("p0_kw", 0), "i0_percent": row.get("i0_percent", 0)}
    if "tap_pos" not in row:
        return fields
    fields |= {"tap_side": row["tap_side"], "tap_pos": row["tap_pos"], "tap_neutral": 0, "tap_min": -9, "tap_max": 9}
    if "tap_step_deg" in row:
        return fields | {"tap_changer_type": "Ideal", "tap_step_degree": row["tap_step_deg"]}
    return fields | {"tap_changer_type": "Ratio", "tap_step_percent": row["tap_step_percent"]}


def _vector_group(row):
    """Its letters, and the lag of each winding after the first."""
    text = row["vector_group"]
    clocks = "".join(letter if letter.isdigit() else " " for letter in text).split()
    return "".join(filter(str.isalpha, text)), [30 * int(clock) for clock in clocks]


def _add_line(net, at, row):
    zero = {"r0_ohm_per_km": row["r0_ohm_per_km"], "x0_ohm_per_km": row["x0_ohm_per_km"]}
    nf = {f"c{n}_nf_per_km": row[f"b{n}_us_per_km"] * 10 / np.pi for n in ("", "0")}
    same = {key: row[key] for key in ("length_km", "r_ohm_per_km", "x_ohm_per_km")}
    return pp.create_line_from_parameters(
        net,
        at[row["from_bus"]],
        at[row["to_bus"]],
        max_i_ka=row.get("max_i_ka", 1),
        parallel=row.get("parallel", 1),
        in_service=row.get("in_service", True),
        endtemp_degree=row.get("end_temperature_c", 80),
        **same | zero | nf,
    )


def _add_transformer(net, at, row, in_unit):
    (letters, (lag,)), ukr = _vector_group(row), row["pk_kw"] / row["sn_mva"] / 10
    uk0 = row.get("uk0_percent", row["uk_percent"])
    return pp.create_transformer_from_parameters(
        net,
        at[row["hv_bus"]],
        at[row["lv_bus"]],
        **{key: row[key] for key in ("sn_mva", "vn_hv_kv", "vn_lv_kv")},
        vk_percent=row["uk_percent"],
        vkr_percent=ukr,
        vk0_percent=uk0,
        vkr0_percent=ukr * uk0 / row["uk_percent"],
        vector_group=letters,
        shift_degree=lag + row.get("shift_deg", 0),
        mag0_percent=1e12,
        mag0_rx=0,
        si0_hv_partial=0.5,
        xn_ohm=row.get("xn_hv_ohm", 0) + row.get("xn_lv_ohm", 0),
        parallel=row.get("parallel", 1),
        oltc=row.get("on_load_taps", False),
        pt_percent=0,
        power_station_unit=in_unit,
        **_winding_data(row),
    )


def _add_transformer3w(net, at, row):
    letters, (lag_mv, lag_lv) = _vector_group(row)
    fields = {key: value for key, value in row.items() if key.startswith(("sn_", "vn_"))} | _winding_data(row)
    fields.pop("tap_neutral", None)
    for pair, name in zip(PAIRS, ("hv", "lv", "mv"), strict=True):
        ukr = row[f"pk_{pair}_kw"] / min(row[f"sn_{side}_mva"] for side in pair.split("_")) / 10
        for zero in ("", "0"):
            fields |= {f"vk{zero}_{name}_percent": row[f"uk_{pair}_percent"], f"vkr{zero}_{name}_percent": ukr}
    ends = [at[row[f"{side}_bus"]] for side in SIDES["transformers3w"]]
    return pp.create_transformer3w_from_parameters(
        net, *ends, shift_mv_degree=lag_mv, shift_lv_degree=lag_lv, vector_group=letters, tap_neutral=0, **fields
    )


def _add_generator(net, at, row, transformer_index):
    if "vm_pu" not in row:
        fault = {"sn_mva": row.get("sn_mva", np.nan), "k": row.get("converter_current_pu", np.nan)}
        pp.create_sgen(net, at[row["bus"]], row["p_mw"], row.get("q_mvar", 0), **fault)
        return
    pp.create_gen(
        net,
        at[row["bus"]],
        **{key: row[key] for key in ("p_mw", "vm_pu", "sn_mva", "vn_kv", "xdss_pu", "cos_phi")},
        rdss_ohm=row["r_ohm"],
        pg_percent=row.get("pg_percent", 0),
        min_q_mvar=row.get("q_min_mvar", -1e6),
        max_q_mvar=row.get("q_max_mvar", 1e6),
        slack=row.get("slack", False),
        power_station_trafo=transformer_index.get(row.get("unit_transformer"), np.nan),
    )


def pandapower_net(document):
    net = deepcopy(_empty_net())
    pp.create_buses(net, len(document["buses"]), [row["vn_kv"] for row in document["buses"]])
    at = {row["id"]: index for index, row in enumerate(document["buses"])}

    def rows(table):
        return document.get(table, [])

    for row in rows("sources"):
        levels = {"s_sc_max_mva": row["sk_mva"], "s_sc_min_mva": row["sk_min_mva"]}
        for case in ("max", "min"):
            levels |= {f"rx_{case}": row["rx"], f"x0x_{case}": row["x0_x"], f"r0x0_{case}": row["r0_x0"]}
        pp.create_ext_grid(net, at[row["bus"]], row["vm_pu"], row.get("va_deg", 0), **levels)
    units = {row.get("unit_transformer") for row in rows("generators")}
    for table, kind, add in (
        ("lines", "l", _add_line),
        ("transformers", "t", lambda net, at, row: _add_transformer(net, at, row, row["id"] in units)),
        ("transformers3w", "t3", _add_transformer3w),
    ):
        for row in rows(table):
            index = add(net, at, row)
            for side in SIDES[table]:
                if not row.get(f"{side}_closed", True):
                    pp.create_switch(net, at[row[f"{side}_bus"]], index, kind, closed=False)
    for row in rows("switches"):
        pp.create_switch(net, at[row["from_bus"]], at[row["to_bus"]], "b", closed=row.get("closed", True))
    for row in rows("generators"):
        _add_generator(net, at, row, {row["id"]: index for index, row in enumerate(rows("transformers"))})
    if loads := rows("loads"):
        shares = {
            f"const_{kind}_{part}_percent": [row.get(f"const_{kind}_percent", 0) for row in loads]
            for kind in "zi"
            for part in "pq"
        }
        powers = {key: [row[key] for row in loads] for key in ("p_mw", "q_mvar")}
        pp.create_loads(net, [at[row["bus"]] for row in loads], **powers, **shares)
    for row in rows("shunts"):
        pp.create_shunt(net, at[row["bus"]], row["q_mvar"], row.get("p_mw", 0))
    for row in rows("motors"):
        pp.create_motor(
            net,
            at[row["bus"]],
            row["pn_mw"],
            row["cos_phi"],
            efficiency_percent=row["efficiency_percent"],
            efficiency_n_percent=row["efficiency_percent"],
            cos_phi_n=row["cos_phi"],
            lrc_pu=row["locked_rotor_pu"],
            rx=row["rx"],
            vn_kv=row["vn_kv"],
        )
    return net
