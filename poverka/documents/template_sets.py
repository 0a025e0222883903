"""All that documents are printed with: layout, wording, logo, fonts and the drawing of charts.

A seal keeps a copy of the whole set in editions/, so that its documents print the same whatever the lab, or a later
poverka, does to the templates.
"""

import re
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from markupsafe import Markup

from poverka.bundle import BUNDLE
from poverka.documents.charts import svg_context
from poverka.documents.content import PlottedChart
from poverka.documents.templates import Templates, broken_template, template_files
from poverka.files.problems import refusal
from poverka.lab import editions
from poverka.lab.editions import Editions
from poverka.lab.layout import TEMPLATES
from poverka.metrology.text import _
from poverka.verification.outcome import Outcome

CHART = "parts/chart.svg"
_WORDING = "documents/wording.yaml"
_CALIBRATION_WORDING = "documents/calibration.yaml"

_QUOTED_PART = re.compile(rb"""["'](parts/[^"']+)["']""")  # as in {% include "parts/legend.svg" %}
_TEXT_LOADER = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader  # both read every value as text

Wording = dict[str, Any]  # one language's part of wording.yaml, in which a lab may put what its templates want


class Edition(NamedTuple):
    """A template set as editions/ keeps it."""

    name: str  # of the list of its files
    files: dict[str, bytes]  # that list and those files, by their names in editions/


class TemplateSet:
    """The files that documents are printed with, by their paths in site_templates/."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self.files = {name: editions.unified(data) for name, data in files.items()}
        parts = {name: data.decode(errors="replace") for name, data in self.files.items() if name.startswith("parts/")}
        self._chart_templates = Templates(parts)
        self._wordings: dict[tuple[str, str], Wording] = {}
        self._parsed: dict[str, dict[str, Wording]] = {}

    @classmethod
    def of_today(cls, root: Path) -> "TemplateSet":
        """The set that a lab would seal with now: all of documents/, and the chart's templates."""
        files = template_files(root, "documents", "parts")
        for_charts = _chart_template_names(files)
        return cls({name: data for name, data in files.items() if name.startswith("documents/") or name in for_charts})

    @cached_property
    def edition(self) -> Edition:
        """The set as a seal keeps it. Its name changes with any byte of it."""
        return Edition(*editions.bundled(self.files))

    def wording(self, language: str, purpose: str) -> Wording:
        """The documents' legal wording. That of a calibration is laid over that of a verification.

        A set may be worded only in the language of its documents. Pages and labels in another get poverka's own words.
        """
        if (language, purpose) not in self._wordings:
            wording = self._read_wording(_WORDING, language)
            if purpose == "calibration":
                wording |= self._read_wording(_CALIBRATION_WORDING, language)
            self._wordings[language, purpose] = wording
        return self._wordings[language, purpose]

    def draw(self, plotted: PlottedChart, language: str) -> Markup:
        """A chart as SVG."""
        return self._chart_templates.render(CHART, language, **svg_context(plotted))

    def require_wording(self, language: str, purpose: str) -> None:
        """Raise LabError unless the set has words of its own for such a document."""
        names = (_WORDING, _CALIBRATION_WORDING) if purpose == "calibration" else (_WORDING,)
        for name in names:
            if language not in self._sections(name):
                message = _(
                    "it has no part `{language}`, and a document is to be printed in that language. Add the part, or "
                    "delete the lab's copy",
                    language=language,
                )
                raise refusal("template", f"{TEMPLATES}/{name}", message)

    def require_fact(self, fact: str, language: str, purpose: str) -> None:
        """Raise LabError unless the wording puts a fact on the front. A lab's own copy may be older than that fact."""
        if fact not in self.wording(language, purpose)["facts"]:
            name = _CALIBRATION_WORDING if purpose == "calibration" else _WORDING
            message = _("its `facts` lack `{fact}`, which this document must state. Add it there", fact=fact)
            raise refusal("template", f"{TEMPLATES}/{name}", message)

    def _read_wording(self, name: str, language: str) -> Wording:
        sections = self._sections(name)
        if language in sections:
            return dict(sections[language])
        packaged = _parse_wording(name, (BUNDLE / TEMPLATES / name).read_bytes())
        own = next(iter(sections.values()), {})  # for the keys that a lab has added for its own templates
        return own | packaged[language]

    def _sections(self, name: str) -> dict[str, Wording]:
        if name not in self._parsed:
            self._parsed[name] = _parse_wording(name, self.files.get(name, b""))
        return self._parsed[name]


def _parse_wording(name: str, data: bytes) -> dict[str, Wording]:
    """A file of wording, by language. What else is at its top, such as an anchor's value, is passed over."""
    try:
        parts = dict(yaml.load(data, _TEXT_LOADER))
    except (yaml.YAMLError, TypeError, ValueError) as error:
        raise broken_template(name, error) from None
    return {language: words for language, words in parts.items() if isinstance(words, dict)}


def _chart_template_names(files: Mapping[str, bytes]) -> set[str]:
    """The chart's template, and each part that it names, at any depth."""
    names = {CHART}
    unread = [CHART]
    while unread:
        for quoted in _QUOTED_PART.findall(files[unread.pop()]):
            name = quoted.decode(errors="replace")
            if name in files and name not in names:
                names.add(name)
                unread.append(name)
    return names


class TemplateStore:
    """A lab's template sets: today's, and each one that a seal has kept. Each is read once."""

    def __init__(self, kept: Editions) -> None:
        self.kept = kept
        self._by_edition: dict[str, TemplateSet] = {}

    @cached_property
    def today(self) -> TemplateSet:
        """The set for drafts and for new seals."""
        return TemplateSet.of_today(self.kept.root)

    def of(self, outcome: Outcome) -> TemplateSet:
        """The set that a session is printed with: that of its seal, unless it has none or the seal is broken."""
        if outcome.frozen is None or outcome.breached:
            return self.today
        name = outcome.frozen.edition
        if name not in self._by_edition:
            self._by_edition[name] = TemplateSet(self.kept.bundle(name))
        return self._by_edition[name]
