"""The text of a seal (record.json), and of the frozen.json that completes a seal of format 1."""

from collections.abc import Sequence

from poverka.documents.papers import freeze
from poverka.documents.pdfs import printing_libraries
from poverka.documents.template_sets import TemplateSet
from poverka.lab import editions
from poverka.lab.sessions import Folder
from poverka.metrology.procedure import Procedure
from poverka.verification.outcome import Result
from poverka.verification.records import Method, Record, fingerprinted_text
from poverka.verification.results import results_of
from poverka.verification.sealed_digits import further_digits
from poverka.version import RECORD_FORMAT, __version__

_TO_BE_COMPUTED = ""  # the fingerprint, which keeps its place among the keys until `fingerprinted_text` fills it in


def method_of(procedure: Procedure) -> Method:
    """How a seal names its procedure: by id and revision, and by the edition of its file if it has one."""
    edition = editions.name_for(procedure.source, "procedure.yaml") if procedure.source else None
    return Method(
        id=procedure.id, revision=procedure.revision, edition=edition, entered=None if procedure.computed else True
    )


def shared_files(result: Result, template_set: TemplateSet) -> dict[str, bytes]:
    """What a seal needs under editions/, by name: its templates, and its procedure's file if there is one."""
    files = dict(template_set.edition.files)
    source = result.procedure.source
    name = method_of(result.procedure).edition
    if source and name:
        files[name] = editions.unified(source)
    return files


def record_text(
    folder: Folder,
    result: Result,
    template_set: TemplateSet,
    abandoned: Sequence[str] = (),
    *,
    needs_approval: bool = False,
) -> str:
    """The text of a session's record.json. `abandoned` are seals of its branch that never reached the main line."""
    record: dict[str, object] = {
        "format": RECORD_FORMAT,
        "poverka": __version__,
        "instrument": folder.key.instrument,
        "session": folder.key.session,
        "fingerprint": _TO_BE_COMPUTED,
    }
    if needs_approval:
        record["needs_approval"] = True
    if abandoned:
        record["abandoned"] = abandoned
    record["procedure"] = method_of(result.procedure).model_dump(exclude_none=True)
    record["inputs"] = folder.digests
    record["facts"] = result.facts.model_dump(mode="json", exclude_none=True)
    results = results_of(result, RECORD_FORMAT)
    record["results"] = results
    if digits := further_digits(result, results):
        record["digits"] = digits
    record["frozen"] = _frozen_part(result, template_set)
    return fingerprinted_text(record)


def frozen_text(record: Record, result: Result, template_set: TemplateSet) -> str:
    """The text of the frozen.json for a record that holds no documents itself."""
    return fingerprinted_text(
        {
            "format": RECORD_FORMAT,
            "fingerprint": _TO_BE_COMPUTED,
            "record": record.fingerprint,
            "frozen": _frozen_part(result, template_set),
        }
    )


def _frozen_part(result: Result, template_set: TemplateSet) -> dict[str, object]:
    return freeze(result, template_set).model_dump() | {"printed_with": printing_libraries()}
