"""Which key of a card a register's heading means."""

import re
from collections.abc import Mapping
from functools import lru_cache

from poverka.lab import formats
from poverka.lab.tables.unit_words import is_unit, split_unit
from poverka.locale import LANGUAGES
from poverka.metrology.declarations import Field
from poverka.metrology.text import _, say

# What a register may hold beyond a card's own keys.
MORE = {
    "id": _("Instrument id"),
    "interval_years": _("Verification interval, years"),
    "range": _("Range"),
    "issued": _("Date of the last verification"),
    "valid_until": _("Valid until"),
    "next_due": _("Date of the next verification"),
    "number": _("Number of its certificate"),
    "issuer": _("Issued by"),
}
_NOT_IN_A_CELL = ("formerly", "spec", "scheme", "certificates", "imported")
LABELS = {field.name: field.label for field in formats.CARD if field.name not in _NOT_IN_A_CELL} | MORE
_TO_CYRILLIC = str.maketrans("abcehkmoptxyё", "авсенкмортхуе")
_ITEM = r"( (си|средств\w* измерен\w*|прибора|оборудования|изделия))?"
_WORK = r"(поверки|калибровки|поверки калибровки)"
_HEADINGS = {
    "id": r"ид|идентификатор|instrument",
    "name": rf"(наименование|название){_ITEM}|средство измерен\w+|прибор",
    "type": rf"(обозначение )?(типа?|марка|модель)( (марка|модель|модификация|обозначение))*{_ITEM}|model",
    "modification": rf"(модификация|исполнение){_ITEM}",
    "serial": rf"((зав|заводской|сер|серийный) ?)+№{_ITEM}( буквенно.*)?|№ (зав|заводской|серийный)|serial №|s №|sn",
    "inventory_number": rf"(инв|инвентарный) №{_ITEM}|№ (инв|инвентарный)",
    "standard_number": r"((рег|регистрационный) )?№ эталона",
    "registry_number": r"((рег|регистрационный) )?(№ )?((в|по) )?(гос\w* ?реестр\w*|грси|гр|реестр\w*)( си| №)*"
    r"|(рег|регистрационный) №( типа)?( си)?( в (фиф|гос).*)?|№ типа( си)?( в .*)?",
    "manufacturer": r"(завод |предприятие |фирма )?(изготовитель|производитель)",
    "manufacture_year": r"год (выпуска|изготовления|вып)",
    "owner": rf"(наименование )?(владел\w+|заказчика?|собственник){_ITEM}|принадлежность|принадлежит|customer",
    "owner_address": r"адрес( владельца| заказчика)?",
    "procedure": rf"(нд на )?методик[ау]( {_WORK})?|мп|нд (на|по) поверк\w|документ на (поверку|методику поверки)",
    "interval_months": rf"(мпи|межповерочный интервал|интервал( между поверками| {_WORK})?|периодичность( {_WORK})?"
    r"|interval)( в)?( (мес|год|лет|г|month|year)\w*)?",
    "range": r"диапазон( (измерен\w+|показаний|шкалы))?|пределы? (диапазон )?измерен\w+",
    "spec.upper_limit": r"впи|верхний предел( измерен\w+)?",
    "spec.accuracy_class": r"класс( точности)?( погрешность)?|кл( т\w*)?|кт",
    "spec.unit": r"ед\w*( изм\w*)?",
    "issued": rf"дата( последней| предыдущей| проведения)? {_WORK}( последней)?|последняя поверка( дата)?|поверен\w?"
    r"|поверка (дата|последняя)|дата свидетельства|свидетельство( о поверке)? (дата|от)( выдачи)?|дата выдачи",
    "valid_until": r"((поверка|свидетельство)( о поверке)? )?(действ\w*|годен|годно|годна|поверен\w?) (до|по)"
    r"|(дата окончания|срок)( срока)?( действия)? (действия|поверки|свидетельства)( до)?",
    "next_due": rf"(дата|срок) (следующей|след|очередной) {_WORK}|(следующая|очередная) поверка( дата)?"
    rf"|(дата {_WORK}|поверка) (следующ|очередн)\w+",
    "number": r"№ (свид\w*|св ва|сертификата|документа)( о поверке)?|свидетельство( о поверке)?( №)?|certificate( №)?",
    "issuer": r"кем (выдано|поверен\w?)|(организация поверитель|поверяющая организация|место( проведения)? поверки)",
    "retired": r"дата (списания|вывода из эксплуатации)",
    "note": r"примечани[ея]|прим|комментарий",
}


def plain_heading(text: str) -> str:
    """Without case, signs, a hyphen at a line's end or look-alike letters, and with № for any word for a number."""
    words = re.findall(r"№|#|\w+", re.sub(r"(?<=[а-я])(- |\xad)(?=[а-я])", "", text[:200].casefold()))
    russian = any(not word.isascii() for word in words)
    words = ["№" if word in ("#", "n", "no", "nº", "номер", "number", "ном") else word for word in words]
    return " ".join(words).translate(_TO_CYRILLIC) if russian else " ".join(words)


@lru_cache(maxsize=4096)
def _by_words(plain: str) -> str | None:
    found = (key for key, pattern in _HEADINGS.items() if re.fullmatch(pattern, plain))
    labelled = (key for key, label in LABELS.items() for own in LANGUAGES if plain_heading(say(label, own)) == plain)
    return next(found, None) or next(labelled, None)


def meaning(heading: str, figures: Mapping[str, Field]) -> tuple[str, str] | None:
    """The key, and the unit that the heading gives. `figures` are all the keys that a `spec` may have."""
    label, unit = split_unit(heading)
    for words, own in [(label, unit)] * bool(label and is_unit(unit)) + [(heading, "")]:
        key, plain = words.strip().removeprefix("certificates."), plain_heading(words)
        for spelt in (key, key.casefold().replace(" ", "_")):
            if spelt in LABELS or (spelt.startswith("spec.") and spelt.split(".")[1] in figures):
                return spelt, own
        if found := _by_words(plain):
            return found, own
        for name, field in figures.items():
            if plain in (plain_heading(say(field.label, language)) for language in LANGUAGES):
                return f"spec.{name}", own
    return None


def months_in(key: str, heading: str) -> int | None:
    """How many months one unit of an interval's column is, where its heading says."""
    words = plain_heading(heading)
    if key == "interval_years" or re.search(r"\b(лет|год\w*|г|years?)$", words):
        return 12
    return 1 if re.search(r"\bмес|month", words) else None
