"""Simulated sessions by the packaged procedure files. All readings here are synthetic."""

from collections.abc import Callable

from benchmarks.instruments import Row, Verification

STANDARDS: dict[str, tuple[str, str, Row]] = {
    "digital-11": ("Манометр цифровой", "МЦ (пример)", {"absolute_error": "1 kPa"}),
    "ammeter-12": ("Миллиамперметр", "МА (пример)", {"absolute_error": "2 µA"}),
}


def dial(v: Verification, points: int = 5) -> Verification:
    spec = {"unit": "MPa", "upper_limit": 1.6, "accuracy_class": 1.5}
    v.describe(
        "mi-2124-90", "Манометр показывающий", "МП (пример)", spec, {"reference": "digital-11"}, "zero", hold_time=5
    )
    v.session["operations"]["movement"] = "pass"
    marks = (round(1.6 * n / (points - 1), 6) for n in range(points))
    v.tables["readings"] = [
        {"point": p, **{way: v.read(p + 0.024 * v.wear * p / 1.6, 0.001, 3) for way in ("up", "down")}} for p in marks
    ]
    return v


def transmitter(v: Verification) -> Verification:
    spec = {"unit": "MPa", "upper_limit": 1.6, "accuracy_class": 1, "signal_high": 5}
    spec |= {"supply_limit": 0.5, "zero_limit": 0.5, "ripple_limit": 0.6}
    standards = {"reference": "digital-11", "ammeter": "ammeter-12"}
    v.describe("gost-8.092-73", "Преобразователь давления", "ПД (пример)", spec, standards, "zero")
    v.session["observations"] = {"leak": 2, "leak_warming": 0.1, "signal_after": 0.005, "ripple": 0.2}
    v.tables["readings"] = [
        {"point": round(0.4 * n, 1), **{way: v.read(n * (1.25 + 0.0125 * v.wear), 0.001, 4) for way in ("up", "down")}}
        for n in range(5)
    ]
    v.tables["supply"] = [
        {"level": level, **{f"at_{volts}": v.read(level, 0.001, 4) for volts in (220, 242, 187)}}
        for level in (0, 2.5, 5)
    ]
    return v


MAKERS: dict[str, Callable[[Verification], Verification]] = {"dial": dial, "transmitter": transmitter}
