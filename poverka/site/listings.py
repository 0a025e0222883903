"""The lab-wide pages: home, the register, the journal, standards, verifiers and the audit log."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from poverka.documents.templates import Templates
from poverka.files.problems import Problem
from poverka.lab.models import Card, Settings
from poverka.metrology.procedure import Procedure
from poverka.metrology.text import Text, _, say
from poverka.site.pages import LABELS, Job
from poverka.site.shells import NAVIGATION, write_page
from poverka.site.summaries import Event, SessionSummary, Summary
from poverka.verification import status
from poverka.verification.outcome import PURPOSES, STATES, VERDICTS

FIRST_ROWS, ON_HOME = 100, 10
EVENTS = {
    "issue": _("issued"),
    "correction": _("issued as a correction"),
    "annulment": _("annulled"),
    "renumbering": _("number replaced"),
}
JOURNAL_STATES = {**VERDICTS, **STATES, "flagged": _("in doubt"), "unregistered": _("not yet registered")}
FILTERS = {
    "state": _("State"),
    "purpose": _("Purpose"),
    "type": _("Type"),
    "owner": _("Owner"),
    "procedure": _("Procedure"),
    "verifier": _("Verifier"),
    "standard": _("Standard"),
}


class Listings:
    def __init__(
        self,
        job: Job,
        settings: Settings,
        procedures: Mapping[str, Procedure],
        summaries: Sequence[Summary],
        has_history: bool,
        problems: Sequence[Problem],
    ) -> None:
        self.procedures = procedures
        self.troubles = [problem.sentence(settings.language) for problem in problems]
        self.job, self.settings, self.summaries, self.has_history = job, settings, summaries, has_history
        self.language, self.templates = settings.language, Templates(job.templates)
        self.sessions = sorted(
            (s for summary in summaries for s in summary.sessions), key=lambda s: (s.key.order, s.key), reverse=True
        )
        self.designations = {name: procedure.designation for name, procedure in procedures.items()}
        self.people = {name: person.name for name, person in settings.verifiers.items()}

    def _page(self, template: str, address: str, **context: Any) -> None:
        title = say(NAVIGATION[address], self.language)
        body = self.templates.render(
            f"pages/{template}.html",
            self.language,
            root="../" * address.count("/"),
            title=title,
            as_of=self.job.as_of,
            settings=self.settings,
            designations=self.designations,
            people=self.people,
            **LABELS,
            **context,
        )
        write_page(self.job.out, self.job.shells, address, title, body)

    def _list(
        self,
        name: str,
        items: Sequence[Any],
        facets: Sequence[Mapping[str, Any]],
        states: Mapping[str, Text],
        **context: Any,
    ) -> None:
        """A page whose table is filtered in the browser. Its rows come as a script, which also loads from file://."""
        html = self.templates.render(
            f"parts/{name}_rows.html",
            self.language,
            root="../",
            items=items,
            designations=self.designations,
            people=self.people,
            events=EVENTS,
            **LABELS,
        )
        rows = [row.strip() for row in str(html).split("<tr>")[1:]]
        names = {
            "state": {k: say(v, self.language) for k, v in states.items()},
            "verifier": self.people,
            "procedure": {name: say(p.full_title, self.language) for name, p in self.procedures.items()},
            "purpose": {k: say(v, self.language) for k, v in PURPOSES.items()},
        }
        filters = []
        for key, label in FILTERS.items():
            if values := sorted({value for facet in facets for value in _each(facet.get(key))}):
                filters.append((key, label, [(value, names.get(key, {}).get(value, value)) for value in values]))
        self._page(name, f"{name}/index.html", filters=filters, rows=rows[:FIRST_ROWS], total=len(rows), **context)
        data = json.dumps(
            [{**facet, "html": row} for facet, row in zip(facets, rows, strict=True)],
            ensure_ascii=False,
            separators=(",", ":"),
        )
        (self.job.out / name / "rows.js").write_bytes(f"window.poverkaRows={data};".encode())

    def _register(self) -> None:
        facets = []
        for summary in self.summaries:
            now, last = summary.status, summary.sessions[-1] if summary.sessions else None
            facets.append(
                {
                    **_of_card(summary.instrument, summary.card, [s.number for s in summary.sessions]),
                    "state": now.state if now else "unverified",
                    "purpose": now and now.since and now.purpose,
                    "verifier": last and last.verifier,
                    "date": _iso(now and now.since),
                    "until": _iso(now and now.until),
                }
            )
        self._list("register", self.summaries, facets, status.STATES)

    def _journal(self) -> None:
        facets = [
            {
                **_of_card(s.key.instrument, s.card, [s.number, str(s.key), f"{s.key.date:%d.%m.%Y}"]),
                "state": _states(s),
                "purpose": s.purpose,
                "verifier": s.verifier,
                "standard": s.standards,
                "date": _iso(s.key.date),
                "until": _iso(s.valid_until),
            }
            for s in self.sessions
        ]
        self._list("journal", self.sessions, facets, JOURNAL_STATES)

    def _log(self) -> None:
        events: list[Event] = sorted(
            (e for s in self.summaries for e in s.events),
            key=lambda e: (e.day, e.key, e.kind == "annulment"),
            reverse=True,
        )
        facets = [
            {"id": str(e.key), "text": f"{e.key} {e.who} {e.why}", "state": e.kind, "date": _iso(e.day)} for e in events
        ]
        self._list("log", events, facets, EVENTS, has_history=self.has_history)

    def write(self) -> list[status.Due]:
        """Writes the pages, and returns every term in the lab."""
        dues = [due for summary in self.summaries for due in summary.dues] + list(
            status.verifier_dues(self.job.as_of, self.settings)
        )
        dues.sort(key=lambda due: (due.until or date.min, due.id))
        terms = [due for due in dues if due.kind != "registration"]
        self._page(
            "home",
            "index.html",
            most=ON_HOME,
            troubles=self.troubles,
            recent=self.sessions[:ON_HOME],
            due_kinds=status.DUE_KINDS,
            instruments=len(self.summaries),
            sessions=len(self.sessions),
            terms={state: [due for due in terms if due.state == state] for state in ("expired", "due-soon", "unfit")},
            unsent=[due for due in dues if due.kind == "registration"],
            marked={
                state: [s for s in self.sessions if state in _states(s)]
                for state in ("problem", "rejected", "flagged", "draft")
            },
        )
        self._register()
        self._journal()
        self._log()
        used = Counter(standard for session in self.sessions for standard in session.standards)
        standards = [s for s in self.summaries if s.card and (status.is_standard(s.card) or used[s.instrument])]
        self._page("standards", "standards/index.html", standards=standards, used=used)
        verifiers = [due for due in dues if due.kind == "verifier"]
        self._page(
            "verifiers", "verifiers/index.html", verifiers=verifiers, made=Counter(s.verifier for s in self.sessions)
        )
        self._page("procedures", "procedures/index.html", procedures=self.procedures.values())
        return dues


def _each(value: str | list[str] | None) -> Iterable[str]:
    return filter(None, value if isinstance(value, list) else [value])


def _iso(day: date | None) -> str:
    return day.isoformat() if day else ""


def _states(session: SessionSummary) -> list[str]:
    marks = {"flagged": session.flagged, "unregistered": session.unregistered}
    return [*filter(None, (session.verdict, session.state)), *(mark for mark, applies in marks.items() if applies)]


def _of_card(instrument: str, card: Card | None, numbers: list[str]) -> dict[str, Any]:
    words = (
        [card.name, card.type, card.serial, card.registry_number, card.standard_number, card.owner, *card.formerly]
        if card
        else []
    )
    facets = (
        {"type": card.type, "serial": card.serial, "owner": card.owner, "procedure": card.procedure} if card else {}
    )
    return {"id": instrument, "text": "|".join(filter(None, [instrument, *words, *numbers])), **facets}
