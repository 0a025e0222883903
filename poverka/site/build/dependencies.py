"""Finding what an instrument's pages rest on beyond its own files, so that a cache can tell when they cease to hold."""

from collections.abc import Sequence
from datetime import date

from poverka.files.problems import LabError
from poverka.lab.models import Card
from poverka.site.build.entries import Dependencies
from poverka.verification.ledger import Ledger
from poverka.verification.loops import standards_of
from poverka.verification.outcome import Outcome
from poverka.verification.turning_days import steady_period, turning_days


class DependencyFinder:
    """Finds them for one instrument at a time. Each process of a build has one."""

    def __init__(self, ledger: Ledger, as_of: date) -> None:
        self._ledger = ledger
        self._as_of = as_of
        self._standards_by_standard: dict[str, set[str]] = {}

    def of(self, instrument: str, card: Card | None) -> Dependencies:
        history = self._ledger.history(instrument)
        editions: set[str] = set()
        for outcome in history:
            editions.update(self._editions_of(outcome))
        period = steady_period(turning_days(card, history, self._ledger.repository.settings), self._as_of)
        return Dependencies(
            standards=sorted(self._standards_at_any_depth(history)),
            editions=sorted(editions),
            first_day=period.first_day,
            end_day=period.end_day,
        )

    def _standards_at_any_depth(self, history: Sequence[Outcome]) -> set[str]:
        """The standards of these sessions, the standards that those were verified with, and so on."""
        standards = standards_of(history)
        unvisited = list(standards)
        while unvisited:
            further = self._standards_behind(unvisited.pop()) - standards
            standards |= further
            unvisited += further
        return standards

    def _standards_behind(self, standard: str) -> set[str]:
        """The standards that a standard's own sessions use. They are remembered, as many instruments share them."""
        if standard not in self._standards_by_standard:
            history = self._ledger.history(standard) if self._ledger.repository.has_card(standard) else []
            self._standards_by_standard[standard] = standards_of(history)
        return self._standards_by_standard[standard]

    def _editions_of(self, outcome: Outcome) -> list[str]:
        """The files in editions/ that a sealed session is recomputed and printed from."""
        editions = []
        if outcome.record and outcome.record.method.edition:
            editions.append(outcome.record.method.edition)
        if outcome.frozen:
            editions.append(outcome.frozen.edition)  # which lists the templates' files
            editions += self._files_listed_by(outcome.frozen.edition)
        return [name for name in editions if name]

    def _files_listed_by(self, edition: str) -> list[str]:
        try:
            return list(self._ledger.repository.editions.listed(edition).values())
        except LabError:  # a missing or changed edition is reported with the session's seal
            return []
