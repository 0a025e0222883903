"""Refuses a file in which turns or frequencies are taken for angles, or the reverse.

`formulas.rotation` follows them through one formula. This adds what its names stand for, and what its place asks.
"""

from poverka.formulas import rotation
from poverka.formulas.rotation import NEUTRAL, Rotation, RotationChecker, Signature
from poverka.procedures.written.model import ANY_UNIT, Check, Entry, Fit, Formula
from poverka.procedures.written.reader import Reader


def refuse_turns_taken_for_angles(reader: Reader) -> None:
    """Report each such place in a file that is linked, and otherwise sound."""
    written = reader.written
    checker = _FileChecker(reader)
    for item in written.order:
        if isinstance(item, Fit):
            checker.check_fit(item)
        else:
            checker.check_entry(item)
    for condition in written.conditions:
        checker.check(condition.low, condition.unit)
        checker.check(condition.high, condition.unit)
    for table in written.tables:
        for row in table.points:
            for formula, column in zip(row, table.own_typed, strict=False):
                checker.check(formula, column.unit)
    for check in written.checks:
        checker.check_limits(check)
    for formula in written.formulas:
        if formula not in checker.checked:
            checker.check(formula)


class _FileChecker:
    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.written = reader.written
        self.checked: set[Formula] = set()
        self._names: dict[str, Rotation] = {}
        self._functions = {named.name: self._signature_of_lookup(named.name) for named in self.written.lookups}

    def check(self, formula: Formula | None, unit: str | None = None, beside: Rotation = NEUTRAL) -> Rotation:
        """What a formula holds. It must agree with its `unit`, if it has one, and with what it is set `beside`."""
        if formula is None:
            return NEUTRAL
        self.checked.add(formula)
        checker = RotationChecker(self._of_name, self._of_unit, self._functions.get)
        found = checker.check(formula.root)
        checker.require(formula.root, found, beside)
        if unit is not None:
            checker.require(formula.root, found, self._of_unit(unit))
        if checker.mistakes:
            self.reader.report_mistake(formula, checker.mistakes[0])
            return NEUTRAL
        return found

    def check_entry(self, entry: Entry) -> None:
        """A pure number or a time hands on what its formula holds. Any other entry holds what its unit says."""
        computed = self.check(entry.formula, entry.unit)
        declared = self._of_unit(entry.unit)
        dimension = entry.formula.type.dimension if entry.formula else None
        is_of_time_alone = all(base == "s" for base, _power in dimension or ())
        hands_on = declared.is_neutral and not entry.field and is_of_time_alone
        self._names[entry.key] = computed if hands_on else declared

    def check_fit(self, fit: Fit) -> None:
        x = self.check(fit.x)
        y = self.check(fit.y)
        self._functions[fit.name] = Signature([[x]], y)
        self._names[f"{fit.name}.sd"] = y
        for power in fit.powers:
            self._names[f"{fit.name}.c{power}"] = y.times(x, -power)

    def check_limits(self, check: Check) -> None:
        subject = self.check(check.subject, check.unit)
        for formula in check.formulas.values():
            if formula is not check.subject:
                self.check(formula, check.unit, beside=subject)

    def _of_name(self, key: str) -> Rotation:
        if key in self._names:
            return self._names[key]
        entry = self.written.entries.get(key.removeprefix("previous."))
        return self._of_unit(entry.unit) if entry else NEUTRAL

    def _of_unit(self, unit: str) -> Rotation:
        """A unit that the card chooses is of the kind that its field names."""
        field = self.written.field_choosing(unit)
        fixed_unit = field.unit if field else unit
        return NEUTRAL if fixed_unit == ANY_UNIT else rotation.of_fixed_unit(fixed_unit)

    def _signature_of_lookup(self, name: str) -> Signature:
        lookup = self.written.lookups_by_name()[name]
        arguments = []
        for position in range(lookup.argument_count):
            cells = [row.cells[position] for row in lookup.rows]
            arguments.append([self._of_unit(cell.unit) for cell in cells if cell.unit])
        return Signature(arguments, self._of_unit(lookup.unit))
