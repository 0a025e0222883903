"""Fills in the forms that a procedure's text prescribes. metrology/forms.py declares them, and form.typ draws them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from poverka.documents.content import PrintedBlock, PrintedForm, PrintedPart
from poverka.documents.form_lines import LineFiller
from poverka.documents.form_tables import printed_form_table
from poverka.documents.formulas import mathml
from poverka.documents.tables import table_id
from poverka.documents.typed_digits import TypedDigits
from poverka.metrology.forms import (
    Blank,
    Block,
    EachStandard,
    Fact,
    Form,
    FormColumn,
    FormTable,
    Found,
    FoundEquation,
    Heading,
    Insert,
    Line,
    Section,
    Signature,
    Source,
)
from poverka.metrology.results import Equation, Sheet
from poverka.metrology.text import Joined, Printable, say, with_unit
from poverka.verification.outcome import Result

_KEYS_ON_FRONT = {
    Fact.NAME: "instrument",
    Fact.TYPE: "type",
    Fact.SERIAL: "serial",
    Fact.MANUFACTURER: "manufacturer",
    Fact.OWNER: "owner",
}


def printed_forms(result: Result, language: str) -> dict[str, PrintedForm]:
    """A session's forms, by "protocol", "front" and "back". Only a certificate has the last two."""
    if not result.rules.prints_forms:
        return {}
    forms = result.procedure.forms
    declared = {"protocol": forms.protocol}
    if result.good:
        declared |= {"front": forms.front, "back": forms.back}
    filler = LineFiller(result, TypedDigits(result.readings), language, result.facts.card)
    return {name: _FormFiller(form, filler).printed() for name, form in declared.items() if form}


class _FormFiller:
    """Fills in one form for one session."""

    def __init__(self, form: Form, filler: LineFiller) -> None:
        self.form = form
        self.filler = filler
        self.language = filler.language
        self.findings = filler.result.findings
        self.sheets = {sheet.name: sheet for sheet in self.findings.sheets}
        self.blocks = list(self._applicable(form.blocks))

    def printed(self) -> PrintedForm:
        blocks = []
        for block in self.blocks:
            blocks += self._printed(block)
        tables = [table_id(sheet) for sheet in self._sheets_held()]
        sources = list(self._sources_of_lines())
        facts = [key for fact, key in _KEYS_ON_FRONT.items() if fact in sources]
        return PrintedForm(title=say(self.form.title, self.language), blocks=blocks, tables=tables, facts=facts)

    def _applicable(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """The blocks, with each section's own in its place if this session has that section."""
        for block in blocks:
            if not isinstance(block, Section):
                yield block
            elif block.sheet in self.sheets:
                yield from self._applicable(block.blocks)

    def _printed(self, block: Block) -> list[PrintedBlock]:
        match block:
            case Line():
                return [_printed_line(block, self.filler)]
            case FormTable():
                return [printed_form_table(block, self.sheets.get(block.sheet), self.filler)]
            case FoundEquation():
                return self._found_equation(block)
            case EachStandard():
                return list(self._each_standard(block))
            case Signature():
                return [self._signature(block)]
            case Insert.OTHER_RESULTS:
                return list(self._other_results())
        return [PrintedBlock(kind="facts" if block is Insert.FACTS else "break")]

    def _signature(self, signature: Signature) -> PrintedBlock:
        return PrintedBlock(
            kind="signature",
            parts=self.filler.parts([signature.label]),
            signer=signature.signer,
            caption=say(signature.caption, self.language),
            dated=signature.dated,
        )

    def _each_standard(self, block: EachStandard) -> Iterator[PrintedBlock]:
        """One that has served in several roles is named once."""
        cards = {use.standard.instrument: use.standard.card for use in self.filler.result.standards}
        for card in cards.values():
            for line in block.lines:
                yield _printed_line(line, replace(self.filler, card=card))

    def _found_equation(self, block: FoundEquation) -> list[PrintedBlock]:
        for equation in self.findings.equations:
            if equation.title == block.title:
                return self._equation(equation if block.with_legend else replace(equation, legend=None))
        return []

    def _equation(self, equation: Equation) -> list[PrintedBlock]:
        formula = PrintedPart(formula=mathml(equation.latex, self.language, equation.numbers))
        blocks = [PrintedBlock(kind="line", parts=[formula], align="centre")]
        if equation.legend:
            blocks.append(self._sentence(equation.legend))
        return blocks

    def _other_results(self) -> Iterator[PrintedBlock]:
        """All that the back of a certificate gives, less what the form has a place for."""
        yield from map(self._sentence, self.findings.remarks)
        yield from self._other_values()
        yield from self._other_equations()
        yield from self._other_sheets()
        yield from map(self._sentence, self.findings.passport)

    def _other_values(self) -> Iterator[PrintedBlock]:
        keys_held = {source.key for source in self._sources_of_lines() if isinstance(source, Found)}
        for value in self.findings.values:
            if value.back and value.number is not None and value.key not in keys_held:
                name = Joined((value.label, value.symbol))
                figure = self.filler.figure(Found(value.key))
                yield self._sentence(Joined((name, figure), " = " if value.symbol else ": "))

    def _other_equations(self) -> Iterator[PrintedBlock]:
        titles_held = [block.title for block in self.blocks if isinstance(block, FoundEquation)]
        for equation in self.findings.equations:
            if equation.back and equation.title not in titles_held:
                yield self._sentence(Joined((equation.title, ":"), ""))
                yield from self._equation(equation)

    def _other_sheets(self) -> Iterator[PrintedBlock]:
        for sheet in self.findings.sheets:
            if sheet.back and sheet not in self._sheets_held():
                yield self._sentence(sheet.title)
                yield printed_form_table(self._table_of(sheet), sheet, self.filler)

    def _table_of(self, sheet: Sheet) -> FormTable:
        """A table for a sheet that the form does not have."""
        columns = []
        for column in sheet.columns:
            heading = say(with_unit(column.label, column.unit), self.language)
            columns.append(FormColumn(column.key, heading))
        return FormTable(sheet.name, tuple(columns))

    def _sheets_held(self) -> list[Sheet]:
        names = [block.sheet for block in self.blocks if isinstance(block, FormTable)]
        return [self.sheets[name] for name in names if name in self.sheets]

    def _sources_of_lines(self) -> Iterator[Source]:
        """What the form's lines give of the session and its instrument."""
        lines = [block for block in self.blocks if isinstance(block, Line)]
        for line in lines:
            for part in line.parts:
                source = part.source if isinstance(part, Blank) else part
                if isinstance(source, Source):
                    yield source

    def _sentence(self, words: Printable) -> PrintedBlock:
        return PrintedBlock(kind="line", parts=[PrintedPart(text=say(words, self.language))], align="left")


def _printed_line(line: Line, filler: LineFiller) -> PrintedBlock:
    parts = filler.parts(line.parts)
    return PrintedBlock(kind="heading" if isinstance(line, Heading) else "line", parts=parts, align=line.align)
