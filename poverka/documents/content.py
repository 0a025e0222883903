"""What a session's documents say: the certificate or the notice, and the protocol.

`Content` is what a seal freezes, under `frozen.documents` in record.json. `Paper` is what a page's template receives,
and `PdfData` what a Typst template does. Everything in them is worded, rounded and in one language already, so a
template only lays it out.

They are plain dictionaries, because a seal's JSON goes to the templates as it is. So a tuple here is a list when it
comes from a seal, and an enum is its value. Seals and labs' templates last for ever: never remove a key or change its
meaning, and make a new one `NotRequired`. Each key's docstring is its entry in the reference.
"""

from collections.abc import Sequence
from typing import Literal, NotRequired

from typing_extensions import TypedDict  # before Python 3.12, pydantic cannot describe typing's

from poverka.metrology.declarations import CheckKind
from poverka.metrology.forms import Alignment, Signer
from poverka.verification.states import Verdict


class Lab(TypedDict):
    """The lab that issues the document."""

    name: str
    """Its name."""
    accreditation: str
    """The number of its accreditation, or ""."""
    address: str
    """Its postal address, or ""."""
    mark: str
    """The code of its verification mark, or ""."""


class Signatory(TypedDict):
    """A person who signs the document."""

    name: str
    """Their name."""
    title: str
    """Their job title, or "" for the one in wording.yaml."""


class PrintedApproval(TypedDict):
    """A reviewer's approval of the document."""

    name: str
    """The reviewer's name."""
    date: str
    """The day of approval, which is the date of issue."""
    self_approval: bool
    """Whether the reviewer did the work too."""


class Front(TypedDict):
    """The facts on a document's front, each as its lines, with no lines where it is unknown.

    wording.yaml picks, orders and labels them.
    """

    instrument: list[str]
    """The instrument's name."""
    type: list[str]
    """Its type and modification."""
    registry_number: list[str]
    """The number of its type in the state register."""
    serial: list[str]
    """Its serial number."""
    manufacturer: list[str]
    """Its maker and year of manufacture."""
    owner: list[str]
    """Its owner. A calibration adds the owner's address."""
    kind: list[str]
    """The kind of verification: initial, periodic and so on."""
    scope: list[str]
    """The part that was verified, or the words "in full". A calibration has it only if it is reduced."""
    procedure: list[str]
    """The procedure's designation and title."""
    standards: list[str]
    """Each standard that was used, with its numbers and its certificate."""
    conditions: list[str]
    """Each ambient condition, with its value."""
    sticker: list[str]
    """The number of the sticker that was put on the instrument."""
    record_number: list[str]
    """The number in the state register. A seal holds "not yet registered", and the number replaces that later.

    Outside Russia it has no lines.
    """
    supersedes: list[str]
    """Of a correction: the document that it replaces, the reason, and its own date of issue."""
    note: list[str]
    """The verifier's note."""
    protocol_number: NotRequired[list[str]]
    """The lab's own number of the protocol. A seal leaves it out where there is none, and a template receives it."""
    received: NotRequired[list[str]]
    """Only of a calibration: the day on which the instrument was received."""
    location: NotRequired[list[str]]
    """Where the work was done. A verification has it only if its session says."""
    issued: NotRequired[list[str]]
    """Only of a calibration: the date of issue, unless `supersedes` gives it."""


class PrintedCheck(TypedDict):
    """One check. A seal leaves out its empty keys, and a template receives them all."""

    title: str
    """What was checked, and at which point."""
    kind: CheckKind
    """What a failure means: "tolerance" makes the instrument unfit, "process" the session invalid, "advice" nothing."""
    clause: NotRequired[str]
    """The procedure's clause."""
    value: NotRequired[str]
    """What was found, with its unit."""
    limit: NotRequired[str]
    """What is allowed, with its unit."""
    passed: bool
    """Whether it passed. A check that failed and was waived has not."""
    result: str
    """The same in a word."""
    detail: NotRequired[str]
    """Any explanation, the guard band, and the reason for a waiver."""
    share: NotRequired[int | None]
    """How much of a one-sided limit is used, in whole percent. None for other checks."""
    source: NotRequired[str]
    """The name of the table of readings that it is computed from."""
    formula: NotRequired[str]
    """Its formula, as MathML."""


class PrintedResult(TypedDict):
    """A single result. A seal leaves out its empty keys and a true `back`, and a template receives them all."""

    label: str
    """The quantity's name."""
    symbol: NotRequired[str]
    """Its symbol."""
    value: NotRequired[str]
    """Its value, with the unit and any uncertainty."""
    back: NotRequired[bool]
    """Whether it is on the back of the certificate, and not only in the protocol."""
    clause: NotRequired[str]
    """The procedure's clause."""
    source: NotRequired[str]
    """The name of the table of readings that it is computed from."""
    formula: NotRequired[str]
    """Its formula, as MathML."""


class PrintedEquation(TypedDict):
    """An equation with the instrument's own coefficients. A seal leaves keys out as it does for a result."""

    title: str
    """What it gives."""
    formula: NotRequired[str]
    """The equation, as MathML."""
    legend: str
    """What its symbols stand for, or ""."""
    back: NotRequired[bool]
    """Whether it is on the back of the certificate, and not only in the protocol."""


class PrintedSymbol(TypedDict):
    """A line of a legend."""

    formula: str
    """The symbol, as MathML."""
    meaning: str
    """What it stands for."""


class OverLimit(TypedDict):
    """A table's cell whose number is over its limit."""

    over: str
    """The cell's text."""


Cell = str | OverLimit


class PrintedTable(TypedDict):
    """A table of readings or of results."""

    id: str
    """Its anchor on the page: the name of the readings that it holds, or "result-" and its own name."""
    title: str
    """Its title."""
    groups: list[tuple[str, int, int]]
    """The upper row of headings, each as its text, columns spanned and rows spanned. Empty if there is one row."""
    head: list[str]
    """The lower or only row of headings. It lacks those that span both rows."""
    count: int
    """The number of columns."""
    rows: list[Sequence[Cell]]
    """Its rows. A cell is its text, or {"over": text} where it is over its limit."""
    over: bool
    """Whether any cell is over its limit."""


class PageTable(PrintedTable):
    """A table in `view` on a session's page."""

    formulas: list[tuple[str, str, str]]
    """Each computed column's label, formula as MathML, and clause."""
    helpers: PrintedTable | None
    """Its hidden columns, which no paper shows, after those that name its rows."""


class PrintedBudget(TypedDict):
    """The uncertainty budget of one result."""

    title: str
    """Its title, which names the result."""
    head: list[str]
    """The columns' headings."""
    rows: list[list[str | int]]
    """A row for each source of uncertainty. Its last cell is a number: the share of the variance, in percent."""
    summary: str
    """The combined uncertainty, the degrees of freedom and the result, in words."""


class ChartExtras(TypedDict):
    """The parts that only some charts have."""

    acceptance: NotRequired[str]
    """The points around the tolerance band as a guard band narrows it, if one does."""
    acceptance_label: NotRequired[str]
    """The label of that narrower band."""
    bars: NotRequired[str]
    """The error bars as an SVG path, if there are any."""


class PlottedChart(ChartExtras):
    """A chart in pixels, from the top left corner. Points are written as in SVG: "x,y x,y"."""

    title: str
    """Its title."""
    legend: list[tuple[int, int, str]]
    """The x, y and label of each entry: one for each curve, and then one for the band."""
    height: int
    """The picture's height, with the legend."""
    frame: tuple[int, int, int, int, int]
    """The picture's width, and the left, right, top and bottom edges of the plotting area."""
    x_label: str
    """The quantity along the x axis, with its unit."""
    y_label: str
    """The quantity along the y axis, with its unit."""
    x_ticks: list[tuple[float, str]]
    """The x and the label of each tick on the x axis."""
    y_ticks: list[tuple[float, str]]
    """The y and the label of each tick on the y axis."""
    band: str
    """The points around the tolerance band, or ""."""
    curves: list[str]
    """The points of each curve."""


class DrawnChart(TypedDict):
    """A chart as a picture."""

    title: str
    """Its title."""
    svg: str
    """The picture, as parts/chart.svg has drawn it."""


class PrintedField(TypedDict):
    """One of the lab's own fields."""

    label: str
    """Its label."""
    value: str
    """Its value, with the unit."""


class PrintedPart(TypedDict):
    """A part of a form's line or of a column's heading. It has one of `text`, `formula` and `blank`."""

    text: NotRequired[str]
    """Words, with any spaces around them."""
    formula: NotRequired[str]
    """A symbol or a formula, as MathML."""
    blank: NotRequired[str]
    """What is written in a ruled space, or "" if that is to be filled in by hand."""
    caption: NotRequired[str]
    """The small print under a ruled space."""


class PrintedHeading(TypedDict):
    """A cell in the head of a form's table."""

    parts: list[PrintedPart]
    """What it says."""
    across: int
    """The columns that it spans."""
    down: int
    """The rows that it spans."""


class PrintedBlock(TypedDict):
    """A block of a form. Its kind decides which other keys it has."""

    kind: Literal["line", "heading", "table", "signature", "facts", "break"]
    """What it is. "facts" is the table of the front's facts, and "break" ends a page."""
    parts: NotRequired[list[PrintedPart]]
    """Of a line or a heading: what it says. Of a signature: the words before it."""
    align: NotRequired[Alignment]
    """Of a line or a heading: where it stands."""
    head: NotRequired[list[list[PrintedHeading]]]
    """Of a table: its rows of headings."""
    rows: NotRequired[list[Sequence[Cell]]]
    """Of a table: its rows. A cell is its text, or {"over": text} where it is over its limit."""
    over: NotRequired[bool]
    """Of a table: whether any cell is over its limit."""
    signer: NotRequired[Signer]
    """Of a signature: the key of the person who signs."""
    caption: NotRequired[str]
    """Of a signature: the small print under a verifier's name, if there is any."""
    dated: NotRequired[bool]
    """Of a signature: whether its day is printed, which is that of the work or, for `head`, of the approval."""


class PrintedForm(TypedDict):
    """A form that the procedure's text prescribes, filled in."""

    title: str
    """The protocol's title, or "" for a part of the certificate."""
    blocks: list[PrintedBlock]
    """What it holds, from top to bottom."""
    tables: list[str]
    """The `id` of each table that it holds in full, which need not be printed again."""
    facts: list[str]
    """The key of each fact of the front that its lines give, which a protocol need not repeat."""


class _Statements(TypedDict):
    """The keys that pass from a seal to a template."""

    language: str
    """The language of every text here: "ru" or "en"."""
    verdict: Verdict
    """What the procedure made of the readings."""
    purpose: str
    """Either "verification" or "calibration"."""
    computed: NotRequired[bool]
    """Only of a result that is entered, where it is false. Its protocol is an attachment, and is not printed."""
    written: bool
    """Whether the procedure is written as a file, and not built in."""
    rules: list[str]
    """The decision rule of each statement of conformity."""
    budgets: list[PrintedBudget]
    """The uncertainty budgets."""
    date: str
    """The day of the work."""
    valid_until: str
    """The last day on which the certificate is valid, or ""."""
    lab: Lab
    """The lab."""
    head: Signatory
    """The head of the lab. Once approved, the reviewer, with the words of approval and the date of issue as `title`."""
    verifier: Signatory
    """Who did the work."""
    facts: Front
    """The facts on the front."""
    reasons: list[str]
    """Why the instrument is unfit, or the session invalid."""
    deviations: list[str]
    """Each check that was waived, with the verifier's reason."""
    spec: list[tuple[str, str]]
    """The label and the value of each figure that the procedure takes from the instrument's card."""
    observations: list[tuple[str, str]]
    """The label and the value of each single reading, and of each condition at an earlier stage of the work."""
    fields: NotRequired[dict[str, dict[str, PrintedField]]]
    """The lab's own fields that have a value: by "card", "session" or "order", and then by name. Absent with none."""
    not_recorded: list[str]
    """Each check that was not made because its readings were not recorded, with its clause."""
    checks: list[PrintedCheck]
    """Every check that was made."""
    legend: NotRequired[list[PrintedSymbol]]
    """The symbols of the tolerance checks' formulas, and in `view` those of all the page's. Absent with none."""
    former_layout: NotRequired[bool]
    """Only of a document that was issued before seals held words, where it is true. Its pages must break as then."""
    results: list[PrintedResult]
    """The single results."""
    characteristics: NotRequired[list[tuple[str, str]]]
    """The label and the value of each line before the results on the back: the range, the class. Absent with none."""
    equations: list[PrintedEquation]
    """The equations. Empty for a notice of unfitness."""
    tables: list[PrintedTable]
    """The protocol's tables: the readings, and then the results."""
    back_tables: list[PrintedTable]
    """The tables on the back of the certificate. Empty for a notice of unfitness."""
    remarks: list[str]
    """The procedure's remarks on this session."""
    passport: list[str]
    """What is to be written in the instrument's passport. Empty for a notice of unfitness."""
    forms: NotRequired[dict[str, PrintedForm]]
    """The forms that the procedure prescribes, by "protocol", "front" and "back". They repeat what other keys say."""


class Content(_Statements):
    """All that a session's documents say. A seal freezes it."""

    charts: list[PlottedChart]
    """The charts, as coordinates."""


class Paper(_Statements):
    """What a page's template receives: the content, with what may change after sealing."""

    charts: list[DrawnChart]
    """The charts, as pictures."""
    number: str
    """The document's number: the state register's once it is known, and until then the lab's own."""
    fingerprint: str
    """The seal's fingerprint, or "" for a draft."""
    stamps: list[str]
    """Those that apply of "annulled", "superseded", "draft" (not issued) and "sample". wording.yaml words them."""
    withdrawal: str
    """Why the document no longer stands, or ""."""
    approval: NotRequired[PrintedApproval]
    """Only of a session that a reviewer has approved, once it is issued. `head` says the same in words."""
    not_issued: NotRequired[str]
    """Only of a sealed session that is not issued: the words that poverka sets across each page of its PDFs."""


class PdfData(Paper):
    """What a Typst template receives, as given.json."""

    address: str
    """The address of the session's page, with the fingerprint after a "#"; or of its page on the public site."""
    logo: str | None
    """The name of the lab's logo in the template's folder, if it has one."""
    qr: list[int]
    """The bytes of a PNG with the address as a QR code."""
