"""One build of the site: what to make again, what to take from the cache, and swapping the new site in.

The pages themselves come from `poverka.site.pages`. Start reading at building.py, and then publisher.py.

    run.py                 what a build is asked for, and what it reports
    building.py            one build from start to end
    theme.py               what MkDocs gives the site, and its cache
    template_cache.py      the pages' templates, compiled once for many builds
    publisher.py           all the rest of the site, stage by stage
    instrument_builder.py  making one instrument, in a worker process
    entries.py             what is kept of an instrument
    dependencies.py        what its pages rest on
    instrument_cache.py    whether that still holds
    mirror.py              reusing the folders of unchanged instruments without touching their files
    standard_pages.py      putting into a standard's cached page what rests on it
    histories.py           the git history, read from where the last build left off
    shards.py              a site in parts
    output.py              replacing the old site safely
    cache.py, site_files.py, digests.py    storage, and telling what has changed
"""
