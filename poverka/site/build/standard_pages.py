"""Completes the standards' pages in the new site with the lists of what rests on each.

The cache keeps those pages without the lists, so a standard is not made again for each session that it serves.
"""

from collections.abc import Mapping
from pathlib import Path

from poverka.lab.repository import Repository
from poverka.site.build import site_files
from poverka.site.pages.dependents import PLACE


def complete_standard_pages(site: Path, repository: Repository, sections: Mapping[str, bytes]) -> dict[str, bytes]:
    """Put each standard's section into its page, under each of its ids. Returns the pages as they were, by address."""
    as_they_were = {}
    completed = {}
    for standard, section in sections.items():
        for id in repository.ids_of(standard):
            address = f"{site_files.INSTRUMENT_PAGES}/{id}/index.html"
            page = site_files.read_file(site, address)
            as_they_were[address] = page
            completed[address] = page.replace(PLACE, section)
    site_files.write_files(site, completed)
    return as_they_were
