"""Writing a procedure at the desk. The text is a draft, by which nothing is judged, until it is put into use.

drafts.py             the text that is being typed: starting it, saving it beside others' typing, giving it up
preview.py            its problems, its examples' results, and an example's documents
session_examples.py   an example made of a real session's readings
confirming.py         confirming a starter
putting_into_use.py   what the text would change; making it the lab's procedure
"""
