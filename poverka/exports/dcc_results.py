"""The second half of a Digital Calibration Certificate: how the instrument was measured, and what was found.

The elements' names and order are those of the schema. `dcc` writes the first half.
"""

from collections.abc import Sequence

from poverka.documents.former_words import said_as_released
from poverka.documents.front import cited
from poverka.exports.dcc_elements import Element, QuantityElements, Writer, add, number_list
from poverka.metrology.declarations import unit_in
from poverka.metrology.results import Check, Column, Sheet, Spread, is_filled
from poverka.metrology.text import Joined, Num, _, say
from poverka.verification.outcome import Result
from poverka.verification.sealed_digits import SealedDigits, exported_columns

_CONDITION_TYPES = {"temperature": "basic_temperature", "humidity": "basic_humidityRelative"}
_UNCERTAINTY = "si:measurementUncertaintyUnivariate/si:expandedMU"
_UNCERTAINTY_LIST = "si:measurementUncertaintyUnivariateXMLList/si:expandedMUXMLList"

# A list has an uncertainty for every cell, so a cell without one is given this.
_NO_SPREAD = Spread(expanded=0, k=1, probability=0, u=0, freedom=None)
# What is meant by a column that only names another as its expanded uncertainty.
_USUAL_COVERAGE_FACTOR = 2
_USUAL_PROBABILITY = 0.95
_PROBABILITY_DECIMALS = 4


class MeasurementWriter(Writer):
    """Writes the `measurementResult` element of one session."""

    def __init__(self, result: Result, digits: SealedDigits) -> None:
        super().__init__(result.facts.lab.language)
        self.result = result
        self.digits = digits

    def fill(self, measurement: Element) -> None:
        """Add the procedure, the standards, the conditions and the results."""
        procedure = self.result.procedure
        self.add_words(measurement, "name", procedure.title)
        method = self.add_named(measurement, "usedMethods/usedMethod", procedure.title)
        add(method, "norm", procedure.designation)
        self._add_standards(measurement)
        self._add_conditions(measurement)
        results = add(measurement, "results")
        self._add_checks(results)
        self._add_values(results)
        self._add_tables(results)

    def _add_standards(self, measurement: Element) -> None:
        """Each standard, once for each certificate that it was used under."""
        standards = {}
        for _role, standard, _day in self.result.standards:
            standards[standard.instrument, standard.certificate] = standard
        if not standards:
            return
        equipments = add(measurement, "measuringEquipments")
        for standard in standards.values():
            equipment = self.add_named(equipments, "measuringEquipment", standard.card.name)
            if standard.certificate:
                self.add_words(equipment, "description", cited(standard.certificate))
            self.add_model_and_numbers(equipment, standard.card, self.result.facts.country)

    def _add_conditions(self, measurement: Element) -> None:
        """The conditions that are readings. One that is a word or a flag is left out."""
        readings = self.result.readings
        declared = self.result.procedure.conditions
        fields = [field for field in declared if isinstance(readings.conditions.get(field.name), list)]
        if not fields:
            return
        conditions = add(measurement, "influenceConditions")
        for field in fields:
            condition = self.add_named(conditions, "influenceCondition", field.label)
            if field.name in _CONDITION_TYPES:
                condition.set("refType", _CONDITION_TYPES[field.name])
            unit = unit_in(field.unit, readings.scope)
            self.add_quantity_list(add(condition, "data"), field.label, readings.conditions[field.name], unit)

    def _add_section(self, results: Element, title: object) -> Element:
        """Add a section of the results, and return the element that takes its contents."""
        return add(self.add_named(results, "result", title), "data")

    # The tolerance checks.

    def _add_checks(self, results: Element) -> None:
        checks = [check for check in self.result.checks if check.rule.kind == "tolerance"]
        if not checks:
            return
        section = self._add_section(results, _("Limits"))
        for check in checks:
            self._add_check(section, check)

    def _add_check(self, section: Element, check: Check) -> None:
        name = said_as_released(Joined((check.rule.title, check.where)), self.result.rules, self.language)
        if check.value is None:
            quantity = self.add_named(section, "quantity", name)
            self.add_words(quantity, "noQuantity", check.detail or _("passed"))
        else:
            quantity = self._add_figure(section, name, check.value, check.unit).quantity
        conformity = add(quantity, "measurementMetaData/metaData", refType="basic_conformity")
        reference = Joined((self.result.procedure.designation, check.rule.clause))
        add(conformity, "reference", say(reference, self.language))
        add(conformity, "conformity", "pass" if check.passed else "fail")

        has_limits = check.low is not None or check.high is not None
        limits = add(conformity, "data") if has_limits else conformity
        if check.guard:
            # The check was made against the limits that the guard band has narrowed.
            self._add_limits(limits, "acceptance", check.low, check.high, check.unit)
            self._add_limits(limits, "tolerance", check.guard.low, check.guard.high, check.unit)
        else:
            self._add_limits(limits, "tolerance", check.low, check.high, check.unit)

    def _add_limits(self, parent: Element, kind: str, low: float | None, high: float | None, unit: str) -> None:
        if low is not None:
            self._add_figure(parent, _("Limit"), low, unit, refType=f"basic_{kind}LimitLower")
        if high is not None:
            self._add_figure(parent, _("Limit"), high, unit, refType=f"basic_{kind}LimitUpper")

    # The single values.

    def _add_values(self, results: Element) -> None:
        """The values that are numbers."""
        values = self.result.findings.values
        if not any(isinstance(value.number, Num) for value in values):
            return
        section = self._add_section(results, _("Results"))
        for value in values:
            if not isinstance(value.number, Num):
                continue
            quantity, real = self._add_figure(section, value.label, value.number.value, value.number.unit)
            if value.spread:
                self._describe_cmc(quantity, [value.spread])
                self._add_spreads(add(real, _UNCERTAINTY), [value.spread], value.number.unit)

    # The tables.

    def _add_tables(self, results: Element) -> None:
        for sheet in self.result.findings.sheets:
            columns = [column for column in exported_columns(sheet, self.result) if any(map(is_filled, column.cells))]
            if columns:
                table = add(self._add_section(results, sheet.title), "list")
                for column in columns:
                    self._add_column(table, column, sheet)

    def _add_column(self, table: Element, column: Column, sheet: Sheet) -> None:
        name = Joined((column.group, column.label))
        if not all(type(cell) in (float, int) for cell in column.cells):
            self._add_column_of_words(table, name, column)
            return
        quantity, real = self.add_quantity_list(table, name, self._as_sealed(column.cells), column.unit)
        if column.spreads:
            spreads = [spread or _NO_SPREAD for spread in column.spreads]
            self._describe_cmc(quantity, spreads)
            self._add_spreads(add(real, _UNCERTAINTY_LIST), spreads, column.unit, suffix="XMLList")
        else:
            self._add_uncertainty_column(real, column, sheet)

    def _add_uncertainty_column(self, real: Element, column: Column, sheet: Sheet) -> None:
        """Add the column that `column` names as its expanded uncertainty, if it names one."""
        for other in sheet.columns:
            if other.key == column.uncertainty:
                uncertainty = add(real, _UNCERTAINTY_LIST)
                add(uncertainty, "si:valueExpandedMUXMLList", number_list(self._as_sealed(other.cells), other.unit))
                add(uncertainty, "si:coverageFactorXMLList", _USUAL_COVERAGE_FACTOR)
                add(uncertainty, "si:coverageProbabilityXMLList", _USUAL_PROBABILITY)

    def _add_column_of_words(self, table: Element, name: object, column: Column) -> None:
        """Spaces separate the items of a list, so no item may hold one, or be empty."""
        items = [say(cell, self.language).replace(" ", "_") or "-" for cell in column.cells]
        add(self.add_named(table, "quantity", name), "charsXMLList", " ".join(items))

    def _describe_cmc(self, quantity: Element, spreads: Sequence[Spread]) -> None:
        """Say which of a quantity's uncertainties are the lab's CMC, if any are."""
        rows = [row for row, spread in enumerate(spreads, start=1) if spread.is_cmc]
        if not rows:
            return
        which = _("Values No. {rows}.", rows=rows) if len(rows) < len(spreads) else None
        statement = _("The expanded uncertainty is the laboratory's CMC, as the computed one is smaller.")
        self.add_words(quantity, "description", Joined((which, statement), " "))
        quantity.insert(1, quantity[-1])  # the schema has it right after the name

    def _add_spreads(self, uncertainty: Element, spreads: Sequence[Spread], unit: str, suffix: str = "") -> None:
        """Add expanded uncertainties. The elements of a list have a `suffix` to their names."""
        expanded = [spread.expanded for spread in spreads]
        factors = [spread.k for spread in spreads]
        probabilities = [round(spread.probability, _PROBABILITY_DECIMALS) for spread in spreads]
        add(uncertainty, f"si:valueExpandedMU{suffix}", number_list(self._as_sealed(expanded), unit))
        add(uncertainty, f"si:coverageFactor{suffix}", number_list(self._as_sealed(factors)))
        add(uncertainty, f"si:coverageProbability{suffix}", number_list(probabilities))

    # The figures, with the digits that they were sealed with.

    def _add_figure(
        self, parent: Element, name: object, figure: float, unit: str, **attributes: str
    ) -> QuantityElements:
        return self.add_quantity(parent, name, self.digits.as_sealed(figure), unit, **attributes)

    def _as_sealed(self, figures: Sequence[float]) -> list[float]:
        return [self.digits.as_sealed(figure) for figure in figures]
