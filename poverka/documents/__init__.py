"""A session's documents: what they say, as data that a seal can freeze, and how they are printed.

content.py          declares that data. Start here
views.py            words a judged session as that data, with:
    front.py, fields.py, decisions.py   the facts on the front, what was entered, and how conformity was decided
    tables.py, budgets.py, charts.py    the results. typed_digits.py gives a converted reading its typed digits
    forms.py                            the forms that a procedure prescribes, with form_lines.py and form_tables.py
    plain_names.py, titles.py           keep a file's names and a card's id out of it
    former_words.py                     keeps the wording of documents whose seal holds no words
seals.py            the text of a seal, which holds that data
papers.py           adds what may change after sealing: the register's number, the stamps; approvals.py, who approved
templates.py        the packaged templates, with a lab's own laid over them
template_sets.py    the templates, wording and fonts that a document is printed with
pdfs.py             prints it, by Typst
joined_pdf.py       joins many for the printer

formulas.py spells a formula as MathML, legends.py explains its symbols, and formula_meaning.py tells whether two
spellings show the same. calculators.py gives a session's page its calculators. unsealed_papers.py prints labels,
orders' papers and reports.
"""
