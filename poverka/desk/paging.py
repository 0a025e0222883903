"""A long list, a page at a time. templates/paging.html draws the links between the pages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar
from urllib.parse import urlencode

from flask import request

ROWS_ON_A_PAGE = 100

Row = TypeVar("Row")


@dataclass(frozen=True)
class Page(Generic[Row]):
    rows: Sequence[Row]
    number: int  # from 1
    last_number: int
    total: int  # rows on all the pages

    def address_of(self, number: int) -> str:
        """The address of another page of the same list, with the same filter."""
        query = request.args.to_dict() | {"page": str(number)}
        return f"{request.script_root}{request.path}?{urlencode(query)}"


def asked_page(rows: Sequence[Row]) -> Page[Row]:
    """The page that the request's `page` names; or the nearest that there is, as the list may have shrunk."""
    last_number = max(1, math.ceil(len(rows) / ROWS_ON_A_PAGE))
    number = min(max(1, request.args.get("page", 1, type=int)), last_number)
    start = (number - 1) * ROWS_ON_A_PAGE
    return Page(rows[start : start + ROWS_ON_A_PAGE], number, last_number, len(rows))
