"""The lab's procedures, and writing one. The work is in actions/authoring/.

procedure_list.py     all of them; starting a new one; the validation report
procedure_editor.py   the editor's page, and what its scripts ask; static/editor.js has their map
previews.py           what stands beside the text: its problems, form, formulas, examples and certificate
procedure_steps.py    the pages that it leads to: confirming a starter, and putting a text into use
procedure_examples.py     making an example of a real draft
opening.py            finds the draft that an address names
"""
