"""The desk: the commands' actions as pages on the verifier's own computer. It keeps no record of its own.

server.py, app.py            the server and its guard; the Flask application
state.py                     what is kept in memory between requests
pages.py, boxes.py           what the screens share; a declared field as a box of a form
today.py, instruments.py, sessions.py, drafts.py, exchange.py, setup.py     the screens, a blueprint each
sending_panels.py            what the first screen shows of work on its way; templates/panels/ has a file a panel
card_screen.py, edits.py     a card's form; what one person has changed in a form that others may have saved
next_instrument.py           the next serial; carried.py words what carries over, and starting.py opens any new draft
draft_boxes.py               the boxes of a draft, with what they offer
keystrokes.py                what a draft's scripts send and are answered; static/draft.js has their map
live.py, figures.py, grid_layouts.py     that answer: the judgement, the figures beside each row, the tables
"""
