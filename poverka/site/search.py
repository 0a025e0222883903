"""Entries for Material's search box. It matches by prefix, so each holds the spellings that people type."""

import json
import re
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote

from poverka.metrology.units import fold
from poverka.site.summaries import Summary


def spellings(text: str) -> list[str]:
    """As typed; with е for ё; with Latin look-alikes; without separators; each part; numbers without their zeros."""
    plain = text.replace("ё", "е").replace("Ё", "Е")
    parts = re.findall(r"[^\W\d_]+|\d+", plain)
    forms = [text, plain, "".join(parts), *parts, *(part.lstrip("0") for part in parts)]
    return list(dict.fromkeys(filter(None, [*forms, *(fold(form) for form in forms if fold(form).isascii())])))


def _entries(summaries: Sequence[Summary]) -> Iterator[dict[str, str]]:
    for summary in summaries:
        if (card := summary.card) is None:
            continue
        numbers = (summary.instrument, card.type, card.serial, card.registry_number, card.standard_number)
        words = [
            card.name.replace("ё", "е"),
            card.owner or "",
            *(form for text in numbers if text for form in spellings(text)),
        ]
        words += [certificate.number for certificate in card.certificates]
        page, title = f"instruments/{quote(summary.instrument)}", f"{card.name} {card.type}, № {card.serial}"
        yield {"location": f"{page}/index.html", "title": escape(title), "text": escape(" ".join(dict.fromkeys(words)))}
        for session in summary.sessions:
            text = " ".join(dict.fromkeys((fold(session.number), *session.number.split("/")[1:], str(session.key))))
            yield {
                "location": f"{page}/{session.key.session}/index.html",
                "title": escape(session.number),
                "text": escape(text),
            }


def extend_index(out: Path, summaries: Sequence[Summary]) -> None:
    path = out / "search/search_index.json"
    if path.exists():
        index = json.loads(path.read_bytes())
        index["docs"] += _entries(summaries)
        path.write_bytes(json.dumps(index, ensure_ascii=False, separators=(",", ":")).encode())
