"""A seal of format 1 holds no words, so its documents are worded anew: as that release worded them."""

from typing import Any

from poverka.metrology.text import Spelt, _, say

_POLYNOMIAL = Spelt("A0 to A3, or channel → A0 to A3", "От A0 до A3 либо канал → от A0 до A3")
# Today's words, and those that they replaced.
_REWORDED = (
    (_("coefficients A0 to A3, {mode}", mode=_("compression")), _POLYNOMIAL),
    (_("coefficients A0 to A3, {mode}", mode=_("tension")), _POLYNOMIAL),
    (
        _("The polynomial's coefficients"),
        Spelt("A new polynomial was fitted", "Коэффициенты полинома определены заново"),
    ),
    (_("determined anew at this verification"), Spelt("yes", "да")),
    (_("as before, confirmed by this verification"), Spelt("no", "нет")),
    (Spelt("\0", "Интервал между поверками, мес."), Spelt("\0", "Межповерочный интервал, мес.")),
    (Spelt("\0", "за интервал между поверками"), Spelt("\0", "за межповерочный интервал")),
)


def as_released(said: dict[str, Any], language: str) -> dict[str, Any]:
    pairs = [(say(today, language), say(then, language)) for today, then in _REWORDED]

    def reworded(part: Any) -> Any:
        if type(part) is str:
            for today, then in pairs:
                part = part.replace(today, then)
        elif isinstance(part, dict):
            return {key: reworded(item) for key, item in part.items()}
        elif isinstance(part, list | tuple):
            return [reworded(item) for item in part]
        return part

    return said | {key: reworded(said[key]) for key in ("spec", "results", "checks", "reasons", "not_recorded")}
