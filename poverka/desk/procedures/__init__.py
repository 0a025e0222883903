"""The lab's procedures, and writing one. The work is in actions/authoring/.

listing.py     all of them; starting a new one; the validation report
editor.py      the editor's page, and what its scripts ask; static/editor.js has their map
previews.py    what stands beside the text: its problems, form, formulas, examples and certificate
steps.py       the pages that it leads to: confirming a starter, and putting a text into use
examples.py    making an example of a real draft
opening.py     who may write one; finds the draft that an address names
"""
