"""The screen on which a customer's instruments are taken in: ticked from their cards, typed, or in a spreadsheet."""

from datetime import date

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from poverka.actions.finding import CardSummary
from poverka.actions.intake import FATE_WORDS, Intake
from poverka.actions.orders import next_order_id
from poverka.desk.access import Role, allow
from poverka.desk.office.customers import by_name
from poverka.desk.office.orders import known_order, own_boxes, typed_details
from poverka.desk.pages import localised, page
from poverka.desk.problem_lines import sentences
from poverka.desk.spreadsheets import receive_spreadsheet
from poverka.desk.state import Tone, desk
from poverka.files import disk
from poverka.files.problems import Problem, collected, refusal
from poverka.lab import formats
from poverka.lab.imports.headings import LABELS, FurtherKeys
from poverka.lab.order_index import OrderIndex
from poverka.metrology.text import _

blueprint = Blueprint("intake", __name__)

_LINE_FIELDS = [formats.named(formats.CARD)[name] for name in ("type", "serial", "inventory_number", "name")]
_BLANK_LINES = 5
_MOST_SUGGESTED_TYPES = 500
_ANSWER = "answer:"  # what the name of each answer's box starts with


@blueprint.route("/intake", methods=["GET", "POST"])
@allow(Role.OFFICE, Role.VERIFIER)
def take_in() -> ResponseReturnValue:
    """Take in a new order of the query's `customer`, or add to its `order`. With neither, ask whose it is."""
    return _IntakeScreen().answer()


class _IntakeScreen:
    def __init__(self) -> None:
        self.ledger = desk().open_ledger()
        self.repository = self.ledger.repository
        self.order = known_order(self.ledger, request.args["order"]) if "order" in request.args else ""
        asked = disk.composed(request.args.get("customer", ""))
        self.customer = self.repository.orders[self.order].customer if self.order else asked
        self.problems: list[Problem] = []
        self.intake: Intake | None = None
        self.token = ""  # of the spreadsheet, while it is kept

    def answer(self) -> ResponseReturnValue:
        if not self.customer:
            return page("intake_customer.html", _("Take in an order"), customers=by_name(self.repository))
        if request.method == "POST":
            with collected(self.problems):
                if name := self._take_in():
                    return redirect(url_for("orders.show", order=name))
        return self._form()

    def _take_in(self) -> str | None:
        """Returns the order's id once it is written. A spreadsheet that has just come is only shown."""
        answers = {key.removeprefix(_ANSWER): text for key, text in request.form.items() if key.startswith(_ANSWER)}
        self.intake = intake = Intake(self.ledger, desk().finder, self.customer, answers)
        is_new_file = any(upload.filename for upload in request.files.getlist("file"))
        for instrument in request.form.getlist("instrument"):
            intake.add_card(instrument)
        for line in self._typed_lines():
            intake.add_typed(line)
        if is_new_file or (request.form.get("token") and "without_file" not in request.form):
            self._add_spreadsheet(intake, is_new=is_new_file)
        if "more_lines" in request.form:
            return None

        is_preview = is_new_file or "without_file" in request.form
        details = {} if self.order else typed_details(self.repository)
        name = intake.write(details, self.order or self._typed_number(), dry_run=is_preview)
        if is_preview:
            return None
        desk().tell(Tone.GOOD, _("Instruments received: {count}.", count=len(intake.arrivals)))
        return name

    def _add_spreadsheet(self, intake: Intake, *, is_new: bool) -> None:
        if not is_new and request.form["token"] not in desk().kept_files:
            raise refusal("missing", "", _("the spreadsheet is no longer kept. Choose it again"))
        token, file = receive_spreadsheet()
        intake.add_sheet(file.data, file.name, {})
        self.token = token

    def _typed_number(self) -> str:
        """Empty for the one that was suggested, since somebody else may have taken that meanwhile."""
        number = disk.composed(request.form.get("number", "").strip())
        if number == request.form.get("suggested_number"):
            return ""
        if number in self.repository.orders:
            raise refusal("exists", "", _("another order has this number. Choose another"))
        return number

    def _typed_lines(self) -> list[dict[str, str]]:
        """Those that hold anything. One without a type is of the type above it."""
        columns = [request.form.getlist(field.name) for field in _LINE_FIELDS]
        lines: list[dict[str, str]] = []
        for texts in zip(*columns, strict=False):
            line = {field.name: text.strip() for field, text in zip(_LINE_FIELDS, texts, strict=True)}
            if lines and not line["type"] and (line["serial"] or line["inventory_number"]):
                line["type"] = lines[-1]["type"]
            if any(line.values()):
                lines.append(line)
        return lines

    def _form(self) -> str:
        cards = desk().finder.all_cards(self.repository)
        suggested = next_order_id(self.repository, date.today())
        defaults = {"number": suggested, "suggested_number": suggested, "received": localised(date.today())}
        is_blank = request.method != "POST"
        return page(
            "intake.html",
            _("Add to order {id}", id=self.order) if self.order else _("Take in an order"),
            order=self.order,
            customer_id=self.customer,
            customer=self.repository.customers[self.customer],
            typed=defaults if is_blank else request.form,
            own_boxes=own_boxes(self.repository),
            own_cards=self._cards_to_tick(cards),
            ticked=request.form.getlist("instrument"),
            line_fields=_LINE_FIELDS,
            lines=[*self._typed_lines(), *[{}] * _BLANK_LINES],
            types=sorted({card.type for card in cards})[:_MOST_SUGGESTED_TYPES],
            intake=self.intake,
            token=self.token,
            key_labels=LABELS | FurtherKeys({}, self.repository.settings.fields.of("card")).labels(),
            fates=FATE_WORDS,
            problems=sentences(problem for problem in self.problems if problem.code != "whose-card"),
            advice=sentences(self.intake.advice) if self.intake else [],
        )

    def _cards_to_tick(self, cards: list[CardSummary]) -> list[tuple[CardSummary, str | None]]:
        """The customer's instruments, each with the open order that holds it, if any."""
        index = OrderIndex(self.repository)
        return [(card, index.order_for(card.id, date.max)) for card in cards if card.customer == self.customer]
