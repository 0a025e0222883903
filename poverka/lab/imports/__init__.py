"""A lab's own spreadsheets, as the text of cards and sessions. Nothing here writes a lab's files.

either kind        `books` opens one, and `cards` makes a card of a row, with `spellings` and `dates`
a register         `registers` finds its rows, by its `headings`; `date_words` settles «списан» and the like
a day's workbook   `workbook_rows` and `workbook_tables` read it; `reloading` merges it with a draft that has changed
"""
