"""The desk: the commands' actions as pages on one's own computer, or for the whole lab. It keeps no record of its own.

server.py, app.py      one's own server and the shared one; the Flask application
serving/               what a request passes before it reaches the application

The screens, a blueprint a module:

overview/              Today, terms, reports and the site
cards/, readings/      instruments; drafts and trays
documents/             a filled-in session, its corrections, and files in and out
requests/              sending, and the reviewer's queue
office/                the office's round, orders and customers
procedures/            the lab's procedures, and the editor in which one is written
settings/, people/     the lab's details and backups; a shared desk's accounts

What they share:

access.py              who is asking, and which roles a route serves
state.py, sharing.py   what is kept in memory between requests; what only a shared desk has
turns.py               who waits for whom
agenda_keeper.py, site_keeper.py     the lab's agenda and its site, kept current in the background
large_labs.py          when their long work goes to a second process
pages.py, paging.py    rendering and reading a request; a long list by pages
boxes.py, edits.py     a declared field as a box of a form; what one person has changed in a form
wording.py, problem_lines.py, formula_words.py     messages, problems and formulas in the trade's words
doubts.py              which of the listed sessions and instruments are in doubt
titles.py              names files and sessions by their instruments' types and serials
spreadsheets.py        taking an uploaded spreadsheet
"""
