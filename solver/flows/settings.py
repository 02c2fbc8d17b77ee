"""How a flow is solved, and what it is checked against. Each field is the option of that name."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FlowSettings:
    method: str = "newton_raphson"
    start: str = "auto"
    tolerance_pu: float = 1e-8
    max_iterations: int | None = None
    fixed_iterations: int | None = None
    acceleration: float = 1
    enforce_q_limits: bool = False
    apply_controls: bool = False
    distributed_slack: bool = False
    keep_islands: bool = False
    const_z_below_pu: float = 0
    trace: bool = False


@dataclass(frozen=True)
class LimitSettings:
    rating: str = "normal"
    ambient_c: float | None = None
    default_vm_min_pu: float | None = None
    default_vm_max_pu: float | None = None
    # Only with `after_outage`, which is no option of a request, do the settings after it apply.
    after_outage: bool = False
    outage_rating: str | None = None
    outage_duration_s: float | None = None
    outage_vm_min_pu: float | None = None
    outage_vm_max_pu: float | None = None
