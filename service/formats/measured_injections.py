"""Gives a load to a bus whose injection is measured, but that has nothing to inject it.

In our format a bus without a source, generator, load or motor injects exactly nothing, whatever a meter says. A file
made for another tool's estimator may have no load rows at all, and there the meter is the only word on the bus.
"""

from gridsolve.service.formats.draft import Draft


def add_measured_loads(draft: Draft, at_every_bus: bool = False) -> None:
    """Add a load of 0 MW to each such bus, or with `at_every_bus` to each bus that lacks an injecting element.

    The bus's readings move to the load, so that `pseudo_std_percent` does not set its 0 MW against them. Their
    `scale` keeps them in the sign of an injection.
    """
    readings = [row for row in draft.rows("measurements") if row["table"] == "buses" and row["field"][0] in "pq"]
    wanted = draft.bus_kv if at_every_bus else dict.fromkeys(row["element"] for row in readings)
    supplied = {
        row[key]
        for table in ("sources", "generators", "loads", "motors", "dc_links")
        for row in draft.rows(table)
        for key in ("bus", "from_bus", "to_bus")
        if key in row and row.get("in_service", True)
    }
    loads = {bus: f"measured:{bus}" for bus in wanted if bus not in supplied}
    for bus, load in loads.items():
        draft.add("loads", id=load, bus=bus, p_mw=0, q_mvar=0)
        draft.remark(
            load, "these loads of 0 MW are added, so that an estimate can find their buses' power", "added_element"
        )
    for row in readings:
        if row["element"] in loads:
            row |= {"table": "loads", "element": loads[row["element"]], "scale": -1}
