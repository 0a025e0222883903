"""A session's documents: what they say, as data that a seal can freeze, and how they are printed.

content.py        declares that data. Start here
views.py          words a judged session as that data, with front.py, tables.py, budgets.py, charts.py…
forms.py          fills in the forms that a procedure prescribes, with form_lines.py and form_tables.py
plain_names.py    and titles.py keep a file's names and a card's id out of it
seals.py          the text of a seal, which holds it
papers.py         adds what may change after sealing: the register's number, the stamps
template_sets.py  the templates, wording and fonts that a document is printed with
pdfs.py           prints it, by Typst
joined_pdf.py     joins many for the printer

formulas.py spells a formula as MathML, legends.py explains its symbols, and formula_meaning.py tells whether two
spellings show the same. unsealed_papers.py prints labels, orders' papers and reports.
"""
