"""One instrument's folder of the site: its own page, and a folder for each session (see sessions.py)."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date

from poverka.audit.trails import Entry
from poverka.documents.fields import LabelledValue, field_rows
from poverka.documents.pdfs import DocumentPrinter
from poverka.documents.templates import Templates
from poverka.files.problems import LabError
from poverka.lab.cards import typed_spec
from poverka.lab.models import Card, Certificate
from poverka.lab.order_index import OrderIndex
from poverka.lab.own_fields import labelled_values
from poverka.metrology.declarations import Scope
from poverka.metrology.procedure import Procedure, role_figures
from poverka.metrology.text import Digits, Joined, Symbol
from poverka.site.pages import history_charts
from poverka.site.pages.job import Job
from poverka.site.pages.labels import LABELS
from poverka.site.pages.page_frames import path_to_root, whole_page
from poverka.site.pages.sessions import CachedPdf, InstrumentPages, SessionRenderer
from poverka.site.pages.summaries import Summary
from poverka.verification import report, status
from poverka.verification.certificates import certificate_on
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.trends import CONFIDENCE, HORIZON_YEARS

_BARE_FIGURE = re.compile(r"-?\d+([.,]\d+)?")


class InstrumentRenderer:
    """Judges instruments and renders their folders. Each process of a build has one."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.ledger = Ledger(job.root)
        self.settings = self.ledger.repository.settings
        self.language = self.settings.language
        self.orders = OrderIndex(self.ledger.repository)
        self.templates = Templates(job.templates)
        self.printer = DocumentPrinter(self.ledger.repository.editions)
        self.sessions = SessionRenderer(job, self.ledger, self.templates, self.printer)
        # Once a fault means that the site will be thrown away, judging goes on and rendering stops.
        self.refused = False

    def render(
        self, instrument: str, commits: Mapping[str, list[Entry]] | None, cached_pdf: CachedPdf
    ) -> InstrumentPages:
        """An instrument's files and its summary. If the build is refused, only its problems and rejections.

        `commits` are by the session's name, with the card's under "". It is None where the git history is missing.
        """
        history = self.ledger.history(instrument)
        summary = Summary(instrument, problems=self.ledger.problems(instrument))
        summary.rejections += report.rejections_in(history)
        if (summary.problems or summary.rejections) and not self.job.lenient:
            self.refused = True

        pages = InstrumentPages(summary)
        if self.refused:
            return pages
        _current, *summary.former_ids = self.ledger.repository.ids_of(instrument)
        summary.orders = [order.id for order in self.orders.holding(instrument)]
        self._fill_in_status(summary, history)
        for outcome in history:
            self.sessions.add(outcome, pages, _commits_under(outcome.key.session, commits), cached_pdf)
        pages.files |= self._instrument_page(summary, history, _commits_under("", commits))
        return pages

    def _fill_in_status(self, summary: Summary, history: Sequence[Outcome]) -> None:
        """Give a summary the instrument's card, and where it stands on the day of the build."""
        as_of = self.job.as_of
        try:
            card = self.ledger.repository.card(summary.instrument)
        except LabError:  # the card's problems are in the summary already
            return
        summary.card = card
        summary.status = status.instrument_status(card, history, as_of, self.settings)
        summary.dues = list(status.instrument_dues(summary.instrument, card, history, as_of, self.settings))
        if status.is_standard(card):
            with suppress(LabError):  # a session that cannot be judged is reported as a problem of its own
                summary.certificate = self._certificate_in_force(summary.instrument, summary.status, history)

    def _certificate_in_force(
        self, instrument: str, standing: status.Status, history: Sequence[Outcome]
    ) -> Certificate | None:
        """A standard's certificate on the day of the build. One that is not issued yet gives way to the one before."""
        unissued = {outcome.key.session for outcome in history if not outcome.counts_outward}
        for day in filter(None, (self.job.as_of, standing.since)):
            certificate = certificate_on(self.ledger, instrument, day)
            if certificate is None or (certificate.valid_until or date.max) < self.job.as_of:
                return None
            if certificate.session not in unissued:
                return certificate
        return None

    def _instrument_page(
        self, summary: Summary, history: Sequence[Outcome], commits: list[Entry] | None
    ) -> dict[str, bytes]:
        """The instrument's page, under each id that it has had: an address that was printed must stay."""
        repository = self.ledger.repository
        standing = [outcome.standing for outcome in history if outcome.standing]
        template_set = self.printer.template_store.today
        overlays = history_charts.overlays(standing, template_set, self.language)
        drifts = history_charts.drifts(standing, template_set, self.language)
        card = summary.card
        procedures = [self.ledger.procedures[id] for id in card.procedure_ids] if card else []
        spec = self._spec_rows(card, procedures) if card else []
        statuses = status.purpose_statuses(card, history, self.job.as_of, self.settings) if card else []
        issued_status = status.status_without_drafts(card, history, self.job.as_of, self.settings) if card else None
        problems = repository.instrument_problems(summary.instrument)

        files = {}
        for id in repository.ids_of(summary.instrument):
            address = f"instruments/{id}/index.html"
            body = self.templates.render(
                "pages/instrument.html",
                self.language,
                root=path_to_root(address),
                summary=summary,
                card=card,
                procedure=procedures[0] if procedures else None,
                procedures=procedures,
                purpose_statuses=statuses,
                status_without_drafts=issued_status,
                spec=spec,
                fields=self._own_fields(summary.instrument) if card else [],
                in_russia=self.settings.in_russia,
                history=history[::-1],
                overlays=overlays,
                drifts=drifts,
                commits=commits,
                as_of=self.job.as_of,
                standard=bool(card and status.is_standard(card)),
                confidence=round(100 * CONFIDENCE),
                horizon=HORIZON_YEARS,
                troubles=[problem.sentence(self.language) for problem in problems],
                **LABELS,
            )
            files[address] = whole_page(self.job.page_frames, address, summary.instrument, body)
        return files

    def _own_fields(self, instrument: str) -> list[tuple[object, object]]:
        _card, tree = self.ledger.repository.card_with_tree(instrument)
        return labelled_values(tree, self.settings.fields.of("card"))

    def _spec_rows(self, card: Card, procedures: Sequence[Procedure]) -> list[LabelledValue]:
        """The card's `spec`: what its own procedures read, and then the figures that it gives as a standard."""
        rows: list[LabelledValue] = []
        shown: set[str] = set()
        for procedure in procedures:
            spec = typed_spec(card, procedure, "", whole=False)
            fields = [field for field in procedure.spec if field.name not in shown]
            rows += field_rows(fields, spec, Scope(spec))
            shown.update(spec)

        other_keys = [key for key in card.spec if key not in shown]
        if other_keys:  # only then is every procedure read
            every_procedure = self.ledger.procedures.readable().values()
            figures = role_figures(every_procedure)
            for key in other_keys:
                if key in figures:
                    typed = _with_unit(_as_typed(card.spec[key]), _units_of_figure(key, every_procedure))
                    rows.append(LabelledValue(figures[key].label, typed))
        return rows


def _commits_under(name: str, commits: Mapping[str, list[Entry]] | None) -> list[Entry] | None:
    return None if commits is None else commits.get(name, [])


def _units_of_figure(name: str, procedures: Iterable[Procedure]) -> set[object]:
    """The units in which the procedures' roles read a figure of a standard."""
    units: set[object] = set()
    for procedure in procedures:
        for role in procedure.roles:
            units.update(figure.unit for figure in role.figures if figure.name == name)
    return units


def _with_unit(typed: str, units: set[object]) -> object:
    """A bare figure is in the unit of the role that reads it, so it gets that unit where all roles agree."""
    unit, *others = units
    if others or not isinstance(unit, str) or not _BARE_FIGURE.fullmatch(typed):
        return typed
    return Joined((Digits(typed.replace(",", ".")), Symbol(unit)), " ")


def _as_typed(figure: object) -> str:
    """A card's figure as it was typed. A small table has " / " between its cells, and "; " between its rows."""
    if not isinstance(figure, list | dict):
        return str(figure)
    items = list(figure.values()) if isinstance(figure, dict) else figure
    has_rows = bool(items) and isinstance(items[0], list | dict)
    separator = "; " if has_rows else " / "
    return separator.join(_as_typed(item) for item in items)
