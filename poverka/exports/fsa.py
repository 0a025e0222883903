"""Росаккредитация's report of verifications. No schema is public: this is what several labs' programs agree on."""

from collections.abc import Iterable, Iterator

from lxml import etree

from poverka.files.problems import LabError, Problem, distinct
from poverka.lab.models import Settings
from poverka.metrology.text import _
from poverka.verification.outcome import Outcome, Result


def _fill(parent: etree._Element, children: dict[str, object]) -> etree._Element:
    for name, value in ((name, value) for name, value in children.items() if value is not None):
        element = etree.SubElement(parent, name)
        if isinstance(value, dict):
            _fill(element, value)
        else:
            element.text = str(value)
    return parent


def report(registered: Iterable[tuple[Outcome, Result]], settings: Settings) -> Iterator[bytes]:
    """The files, each within the limit on rows."""
    terms, rows, problems = settings.fsa, [], []
    for outcome, result in registered:
        name = result.session.verifier
        person = settings.verifiers.get(name)
        for key in (key for key in ("last_name", "first_name", "snils") if not getattr(person, key, None)):
            message = _("the report needs it for every verifier, one who has left too. Fill it in")
            problems.append(Problem("fsa", "lab.yaml", message, None, f"verifiers.{name}.{key}"))
        if person and outcome.registration:
            row: dict[str, object] = {
                "NumberVerification": outcome.number
                if terms.number_form == "document"
                else outcome.registration.number,
                "DateVerification": result.key.date,
                "DateEndVerification": result.valid_until,
                "TypeMeasuringInstrument": result.facts.card.type,
                terms.employee_tag: {
                    "Name": {"Last": person.last_name, "First": person.first_name},
                    "SNILS": person.snils,
                },
                "ResultVerification": 1 if result.good else 2,
            }
            rows.append(_fill(etree.Element("VerificationMeasuringInstrument"), row))
    if problems:
        raise LabError(*distinct(problems))
    for start in range(0, len(rows), terms.max_records):
        root = _fill(
            etree.Element("Message"), {"VerificationMeasuringInstrumentData": {}, "SaveMethod": terms.save_method}
        )
        root[0].extend(rows[start : start + terms.max_records])
        yield etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
