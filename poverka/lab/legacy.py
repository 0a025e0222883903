"""How earlier formats differ from today's. No other module asks for a format's number.

A sealed session is read, judged and printed for ever by the rules of the format that it was sealed in. So a rule
that is added later must be off for older seals. Give it a field in `FormatRules`, turn it off in `FORMAT_3`,
from which the earlier formats inherit, and ask `folder.rules` or `record.rules` where it applies. To spare the seals
of today's format too, see `rules_of`.
"""

from dataclasses import dataclass, replace

from poverka.metrology.text import Spelt, Words, _


@dataclass(frozen=True)
class FormatRules:
    """What holds for a session of one format. The defaults are today's."""

    # Reading.
    keeps_text_after_hash: bool = True  # «участок #4» is one text, and not a text with a comment
    reads_tables_as_seen: bool = True  # else by lab/tables/format_1.py, which sees no formatting
    reads_formulas_strictly: bool = True  # for turns that are taken for angles, and for a bad count of steps
    doubts_spreadsheets: bool = True  # see lab/tables/cell_faults.py. Else files/former_tablefiles.py reads the file
    doubts_comma_thousands: bool = True  # "100,101" in a comma-separated file, or 1,001 in a column with 900

    # Judging.
    refuses_absurd_passes: bool = True  # by readings that no instrument gives, or with an uncertainty of zero
    refuses_retired_standards: bool = True
    refuses_impossible_conditions: bool = True
    checks_corrections: bool = True  # for a rival, and for a change of date or kind without a reason

    # The record.
    record_holds_documents: bool = True  # and names its procedure. Else `poverka freeze` adds frozen.json
    record_holds_tables: bool = True  # and all that later sessions draw on
    record_holds_country: bool = True  # unless it is Russia
    fingerprint_covers_results: bool = True  # else only the verdict
    needs_approval: bool | None = None  # what every record of the format says; None if it may say either

    # The office.
    office_has_journal: bool = True  # else nobody can tell whether its documents were printed and handed over
    exports_note: bool = True  # else its DCC has no note or place, and the state register gets the note only if it fits

    # Printing.
    keeps_typed_digits: bool = True  # else a converted figure has eight, as 99.991791 kPa for 750 mmHg
    prints_forms: bool = True  # those that a procedure's text prescribes
    prints_no_ids: bool = True  # else a check names a standard by its id, and formulas have no legend
    keeps_signatures_with_text: bool = True  # else they may stand alone on a page
    # Today's words, each with those that documents of this format have in their place.
    former_words: tuple[tuple[Words, Words], ...] = ()


TODAY = FormatRules()

FORMAT_3 = FormatRules(
    office_has_journal=False,
    exports_note=False,
    record_holds_country=False,
    keeps_typed_digits=False,
    prints_forms=False,
    reads_formulas_strictly=False,
    refuses_absurd_passes=False,
    doubts_spreadsheets=False,
    doubts_comma_thousands=False,
    needs_approval=True,
)

FORMAT_2 = replace(FORMAT_3, needs_approval=False)

_POLYNOMIAL = Spelt("A0 to A3, or channel → A0 to A3", "От A0 до A3 либо канал → от A0 до A3")
_NOT_IN_ENGLISH = "\0"  # which no text holds

FORMAT_1 = replace(
    FORMAT_2,
    keeps_text_after_hash=False,
    reads_tables_as_seen=False,
    refuses_retired_standards=False,
    refuses_impossible_conditions=False,
    checks_corrections=False,
    record_holds_documents=False,
    record_holds_tables=False,
    fingerprint_covers_results=False,
    prints_no_ids=False,
    keeps_signatures_with_text=False,
    former_words=(
        (_("coefficients A0 to A3, {mode}", mode=_("compression")), _POLYNOMIAL),
        (_("coefficients A0 to A3, {mode}", mode=_("tension")), _POLYNOMIAL),
        (
            _("The polynomial's coefficients"),
            Spelt("A new polynomial was fitted", "Коэффициенты полинома определены заново"),
        ),
        (_("determined anew at this verification"), Spelt("yes", "да")),
        (_("as before, confirmed by this verification"), Spelt("no", "нет")),
        (Spelt(_NOT_IN_ENGLISH, "Интервал между поверками, мес."), Spelt("", "Межповерочный интервал, мес.")),
        (Spelt(_NOT_IN_ENGLISH, "за интервал между поверками"), Spelt("", "за межповерочный интервал")),
        (Spelt(_NOT_IN_ENGLISH, "<mtext>эт</mtext>"), Spelt("", "<mi>r</mi><mi>e</mi><mi>f</mi>")),
        (Spelt(_NOT_IN_ENGLISH, "<mtext>атм</mtext>"), Spelt("", "<mi>a</mi><mi>t</mi><mi>m</mi>")),
    ),
)

_EARLIER_FORMATS = {1: FORMAT_1, 2: FORMAT_2, 3: FORMAT_3}


def rules_of(record_format: object) -> FormatRules:
    """The rules for the `format` that a record gives.

    Every seal of today's format gets `TODAY`, as drafts do. So to spare those seals a new rule takes a new record
    format: raise `RECORD_FORMAT` in version.py, and give the format that it replaces its own `FormatRules` here.
    """
    for number, rules in _EARLIER_FORMATS.items():
        if record_format == number:
            return rules
    return TODAY
