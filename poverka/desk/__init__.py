"""The desk: the commands' actions as pages on one's own computer, or for the whole lab. It keeps no record of its own.

server.py, app.py            one's own server and the shared one; the Flask application
tls_port.py, receiving.py, guard.py     before a request reaches it: TLS, its whole body, and where it comes from
admission.py, access.py      who is signed in, by cookies.py; which roles a route serves
sharing.py, late_form.py     what only a shared desk has; a form that comes after its sign-in has ended
signing_in.py, account.py, people.py    a shared desk's own screens, whose forms person_form.py reads
state.py                     what is kept in memory between requests
turns.py, agenda_keeper.py   who waits for whom; the lab's agenda, for everyone and between runs
wording.py, problem_lines.py, formula_words.py     messages, problems and formulas in the trade's words
pages.py, boxes.py           what the screens share; a declared field as a box of a form
today.py, instruments.py, sessions.py, drafts.py, exchange.py, setup.py     the screens, a blueprint each
sending_panels.py            what the first screen shows of work on its way; templates/panels/ has a file a panel
sending.py, owners.py        Send and Withdraw; whose a piece of work is, at a shared desk
choices.py, unsent_changes.py     choosing between two versions; a changed card or setting that is not approved yet
review.py, reviewers.py      the reviewer's queue; the list of reviewers. signing.py finds the key for either
card_screen.py, edits.py     a card's form; what one person has changed in a form that others may have saved
next_instrument.py           the next serial; carried.py words what carries over, and starting.py opens any new draft
draft_boxes.py               the boxes of a draft, with what they offer
procedure_ticks.py           the ticks that fill a box which lists procedures
trays.py, tray_loading.py    a tray: several drafts in one grid; starting one, and adding to it
keystrokes.py                what a draft's scripts send and are answered; static/draft.js has their map
live.py, figures.py, grid_layouts.py     that answer: the judgement, the figures beside each row, the tables
office.py, office_entries.py, office_numbers.py     the office's lists, journal and numbers; office_work.py is shared
office_sending.py            takes the journal to the server, which no step waits long for
orders.py, intake.py, customers.py     orders; taking one in; customers. customers_documents.py prints for both
corrections.py               starting a correction, with the card's details that the document prints
dues.py, paging.py           the whole list of terms; a long list by pages
built_site.py, site_keeper.py     serving the lab's site, and building it in the background
titles.py                    names files and sessions by their instruments' types and serials
reports.py, own_fields.py    the schedule and a period's report; declaring the lab's own fields
mending.py                   putting a damaged or stray file right
backups.py, spreadsheets.py  saving and restoring a backup; taking an uploaded spreadsheet
"""
