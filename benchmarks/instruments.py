"""Simulated verifications of a known true instrument, one function a procedure. All readings here are synthetic.

Nothing is imported from poverka, so the tests can use these as an independent source of expected values.
`noise` scales the scatter, and 0 gives exact readings. `wear` is the main error as a share of its periodic limit.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, timedelta
from random import Random
from typing import Any

Row = dict[str, Any]

STANDARDS: dict[str, tuple[str, str, Row]] = {
    "piston-01": ("Манометр грузопоршневой", "РЭ-16000", {"working_standard": True, "upper_limit": 16000}),
    "piston-03": ("Манометр грузопоршневой", "МОП-25000", {"accuracy_class": 0.2, "upper_limit": 25000}),
    "piston-04": ("Манометр абсолютного давления", "МПА-15", {"absolute_error": "0.2 hPa"}),
    "machine-05": ("Машина силовоспроизводящая", "МС", {"relative_error": 0.02}),
    "amplifier-07": ("Аппаратура тензометрическая", "АИСТ МС-6", {"absolute_error": "0.00005 mV/V"}),
    "vacuum-08": ("Манометр эталонный", "Эталон (пример)", {"relative_error": 1.0, "chamber_volume": 150}),
    "setter-09": ("Задатчик давления", "АЗД-2,5", {"absolute_error": "0.02 kPa"}),
    "gauge-10": ("Манометр грузопоршневой", "МП-2,5", {"absolute_error": "0.05 kPa"}),
}
ALPHA, BETA, R0, LEADS = 405000.0, 110000.0, 99.3, 0.2
MCLEOD_K, MEMBRANE_C, VOLUMES = 2e-6, 2600.0, (11000.0, 8500.0, 31.0, 32.0)
BAROMETERS = {
    "М-67": (610, 790, 732, 0.8),
    "М-98": (300, 810, 732, 1.0),
    "М-110": (5, 795, 529, 1.5),
    "БАММ-1": (800, 1060, 976, 2.0),
}


@dataclass
class Verification:
    day: date
    noise: float = 1.0
    wear: float = 0.0
    initial: bool = False
    random: Random = field(default_factory=lambda: Random(1))
    card: Row = field(default_factory=dict)
    session: Row = field(default_factory=dict)
    tables: dict[str, list[Row]] = field(default_factory=dict)

    def read(self, true: float, scatter: float, decimals: int) -> float:
        return round(true + self.random.gauss(0, scatter * self.noise), decimals) if self.noise else true

    def describe(
        self, procedure: str, name: str, type: str, spec: Row, standards: Row, second: str, **observations: Any
    ) -> None:
        self.card = {
            "name": name,
            "type": type,
            "serial": "0001",
            "registry_number": "00000-00",
            "owner": "Владелец (пример)",
            "procedure": procedure,
            "interval_months": 12,
            "spec": spec,
        }
        self.session = {
            "kind": "initial" if self.initial else "periodic",
            "verifier": "verifier-1",
            "conclusion": "fit",
            "standards": standards,
            "conditions": {"temperature": [21.0, 21.4], "humidity": 58, "pressure": 100.1},
            "operations": {"inspection": "pass", second: "pass"},
            "observations": observations,
        }


def manganin(v: Verification, top: int = 16000, k: float = 0.4) -> Verification:
    v.describe(
        "mi-131-77",
        "Манометр сопротивления манганиновый",
        f"Манганиновый, {top} кгс/см²",
        {"upper_limit": top, "accuracy_class": k},
        {"reference": "piston-01" if top == 16000 else "piston-03"},
        "trial",
        lead_resistance=LEADS,
        gauge_temperature=25.0,
        insulation=500,
        current=10,
    )
    up = [0, *(range(2000, 16001, 1000) if top == 16000 else [*range(3000, 24001, 3000), 25000])]
    ripple = {p: v.wear * 45 * k * (-1) ** n * bool(p) for n, p in enumerate(up)}
    for table, runs in (("readings", 3), ("stability", 2))[: 1 + v.initial]:
        v.tables[table] = []
        for p in [*up, *up[-2::-1]]:
            ratio = (math.sqrt(ALPHA**2 + 4 * BETA * (p + ripple[p])) - ALPHA) / (2 * BETA)
            v.tables[table].append(
                {"pressure": p, **{f"r{n + 1}": v.read(R0 * (1 + ratio) + LEADS, 0.00015, 4) for n in range(runs)}}
            )
    if v.initial:
        v.session["observations"]["first_series"] = {"date": v.day - timedelta(70), "lead_resistance": LEADS}
    return v


def true_correction(model: str, mark: float) -> float:
    low, high, _pk, _limit = BAROMETERS[model]
    return 0.4 - 0.6 * (mark - low) / (high - low)


def barometer(v: Verification, model: str = "М-67") -> Verification:
    low, high, pk, limit = BAROMETERS[model]
    v.describe(
        "mi-1802-87",
        "Барометр-анероид",
        model,
        {"model": model},
        {"reference": "piston-04"},
        "trial",
        corrections_at=f"{v.day - timedelta(4)} 10:00",
        errors_at=f"{v.day} 11:00",
        tap_shift=0.1,
    )
    if model in ("М-98", "М-110"):
        v.session["observations"]["leak"] = 0.3
    a, b, c, d = (0.24, -0.012, -0.0000186, 0.0000026) if model == "БАММ-1" else (0.18, -0.009, -0.000014, 0.000002)

    def row(mark: int, error: float) -> Row:
        cells: Row = {"mark": mark}
        for stroke in ("up", "down"):
            t, reading = v.read(22, 0.08, 1), v.read(mark, 0.1, 1)
            true = (
                reading
                + a
                + b * t
                + c * t**2
                + d * t**3
                + 0.000312 * (t - 20) * (pk - reading)
                + true_correction(model, mark)
            )
            cells |= {
                f"reference_{stroke}": v.read(true - error, 0.03, 2),
                f"temperature_{stroke}": t,
                f"reading_{stroke}": reading,
            }
        return cells

    marks = sorted({low, high, 1013 if model == "БАММ-1" else 760, *range(20 if low == 5 else low, high, 20)})
    v.tables["corrections"] = [row(mark, 0) for mark in marks]
    v.tables["errors"] = [
        row(10 * round((low + 10 + n * (high - low - 20) / 4) / 10), v.wear * limit * n / 4) for n in range(5)
    ]
    return v


def force(
    v: Verification, modes: tuple[str, ...] = ("compression",), *, rising_only: bool = False, gain: float = 2.0
) -> Verification:
    sign = {"compression": 1, "tension": -1}
    spec = {
        "nominal_force": 50,
        "signal_unit": "mV/V",
        "relative_error_limit": 0.2,
        "polynomial": {m: [0, 2.0 * sign[m], 0, 0] for m in modes},
    }
    v.describe(
        "mp-4.28.047-2025",
        "Датчик силоизмерительный универсальный",
        "УДС",
        spec,
        {"machine": "machine-05", "indicator": "amplifier-07"},
        "trial",
    )
    v.session["conditions"] |= {"mains_voltage": 222, "mains_frequency": 50}
    series = (1, 2, 3, 5) if rising_only else (1, 2, 3, 4, 5, 6)
    for mode in modes:
        rows = v.tables[mode] = []
        for at, step in enumerate([*range(11), 0]):
            absent = () if rising_only else (3, 5) if at == 11 else (4, 6) if step in (0, 10) else ()
            signal = sign[mode] * gain * step / 10
            loop = 1 + v.wear * 0.0017
            rows.append(
                {
                    "force": 5 * step,
                    **{
                        f"x{n}": None
                        if n in absent
                        else v.read(0.01 + signal * (loop if n in (4, 6) else 1), 0.00002 + 0.00006 * abs(signal), 6)
                        for n in series
                    },
                }
            )
    if rising_only:
        v.tables["creep"] = [
            {"mode": m, "at_30s": gain * sign[m], "at_300s": round(gain * sign[m] * (1 + v.wear * 0.0017), 9)}
            for m in modes
        ]
    return v


def _vacuum(v: Verification, procedure: str, name: str, spec: Row, **observations: Any) -> None:
    v.describe(f"mi-111-76-{procedure}", name, "Тип (пример)", spec, {"reference": "vacuum-08"}, "leak", **observations)
    v.session["conditions"] |= {"temperature_rate": 0.1, "mains_voltage": 221, "mains_frequency": 50, "harmonics": 2}


def _compared(v: Verification, n: int, limit: float) -> float:
    """The nth of 20 comparisons' ratio to the reference. Alternating by ±e gives δ = 1 + 250·e/√19."""
    return v.read(1 + (-1) ** n * v.wear * (limit - 1) * math.sqrt(19) / 250, 0.004, 5)


def mcleod(v: Verification, grade: int = 1) -> Verification:
    _vacuum(v, "compression", "Манометр компрессионный", {"grade": grade, "capillary_area": 0.8})
    pa_per_mm = 13545.85 / (1 + 1.812e-4 * 1.2) * 9.80665 / 1000
    v.tables = {
        "capillary": [
            {"gas_height": h, "level_difference": v.read(3000 / h, 0.01, 2)} for h in (20, 30, 40, 50, 60, 75)
        ],
        "scale": [{"nominal": n, "actual": v.read(n, 0.006, 3)} for n in (0, 25, 50, 100)],
        "depression": [{"measuring": v.read(5.3, 0.02, 2), "comparison": v.read(5.1, 0.02, 2)} for _n in range(5)],
        "tip": [{"dome_volume": v.read(0.14, 0.003, 3), "meniscus_volume": v.read(0.06, 0.003, 3)} for _n in range(5)],
        "constant": [
            {
                "series": series,
                "reference": v.read(p := pa_per_mm * MCLEOD_K * h * h / (1 - MCLEOD_K * h), p * 0.004, 5),
                "gas_height": round(h + 0.1, 2),
                "level_difference": round(h + 0.2, 2),
            }
            for series in (1, 2, 3)
            for h in (40 * series + n / 10 for n in range(20))
        ],
        "comparison": [
            {
                "reference": (n + 1) / 5,
                "reading": round((n + 1) / 5 * _compared(v, n, {1: 6, 2: 15}[grade]), 6 if v.noise else 15),
            }
            for n in range(20)
        ],
    }
    return v


def membrane(v: Verification) -> Verification:
    _vacuum(v, "membrane", "Манометр мембранно-емкостный", {}, sensitivity=25, zero_drift=9)
    v.tables = {
        "coefficient": [
            {"reference": p, "voltage": v.read(math.sqrt(MEMBRANE_C * p), 0.4, 1)}
            for p in (14 + n / 2 for n in range(20))
        ],
        "linearity": [
            {"voltage_before": u, "voltage_after": v.read(u / 2.5, u / 1000, 2)} for u in (580, 330, 185, 100)
        ],
        "comparison": [
            {"reference": p, "voltage": v.read(math.sqrt(MEMBRANE_C * p * _compared(v, n, 6)), 0, 1)}
            for n, p in enumerate(14 + 2.5 * n for n in range(20))
        ],
    }
    return v


def expansion(v: Verification) -> Verification:
    _vacuum(v, "expansion", "Установка с калиброванными объемами", {})
    large1, large2, small1, small2 = VOLUMES
    alpha, beta, gamma = small1 / large1, small2 / large1, small2 / (large2 + 150)
    vessels = [
        (n, large, small) for n, large, small in ((1, large1, small1), (2, large2, small2)) for _repeat in range(3)
    ]
    v.tables = {
        "large_volumes": [
            {
                "vessel": n,
                "known_volume": 10000,
                "atmospheric": 100100,
                "pressure": v.read(100100 * 10000 / (10000 + large), 8, 0),
            }
            for n, large, _small in vessels
        ],
        "small_volumes": [
            {"vessel": n, "burette1": 30, "burette2": v.read(small - 30, 0.005, 3)} for n, _large, small in vessels
        ],
        "comparison": [
            {
                "initial": p,
                "residual": 0.0006,
                "reference": v.read(
                    (alpha * gamma * (1 - alpha - beta - gamma) * p + 0.0006) / _compared(v, n, 3), 0, 5
                ),
            }
            for n, p in enumerate(range(12900, 13100, 10))
        ],
    }
    return v


def pneumatic(v: Verification) -> Verification:
    limits = {
        "variation_limit": 1,
        "pulsation_limit": 0.5,
        "supply_limit": 0.5,
        "static_limit": 1,
        "zero_return_limit": 0.5,
    }
    spec = {
        "upper_limit": 40,
        "unit": "kPa",
        "accuracy_class": 1,
        "characteristic": "linear",
        "signal_unit": "kPa",
        **limits,
    }
    v.describe(
        "gost-8.052-73",
        "Дифманометр с пневматическим выходным сигналом",
        "Дифманометр (пример)",
        spec,
        {"output": "gauge-10", "input": "setter-09"},
        "leak",
        method="a",
        zero=20.0,
        zero_return=v.read(20, 0.03, 2),
        pulsation=[0.05, 0.08],
    )
    v.tables["readings"] = [
        {
            "point": p,
            **{
                stroke: v.read(20 + 0.8 * p + 0.8 * v.wear * p * (100 - p) / 2500, 0.02, 3) for stroke in ("up", "down")
            },
        }
        for p in (0, 30, 40, 50, 60, 80, 100)
    ]
    v.tables["supply"] = [{name: v.read(100, 0.03, 3) for name in ("low", "nominal", "high")}]
    if v.initial:
        v.tables["static"] = [
            {"point": p, "up": v.read(30, 0.05, 3), "down": v.read(30, 0.05, 3)} for p in (0, 10, 50, 100)
        ]
    return v


MAKERS: dict[str, Callable[[Verification], Verification]] = {
    make.__name__: make for make in (manganin, barometer, force, mcleod, membrane, expansion, pneumatic)
}
