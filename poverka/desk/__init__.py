"""The desk: the commands' actions as pages on the verifier's own computer. It keeps no record of its own.

server.py, app.py            the server and its guard; the Flask application
state.py                     what is kept in memory between requests
pages.py, boxes.py           what the screens share; a declared field as a box of a form
today.py, instruments.py, sessions.py, drafts.py, exchange.py, setup.py     the screens, a blueprint each
sending_panels.py            what the first screen shows of work on its way; templates/panels/ has a file a panel
draft_boxes.py               the boxes of a draft, with what they offer
live.py, figures.py          the answer to a keystroke in a draft, which static/draft.js and grid.js show
"""
