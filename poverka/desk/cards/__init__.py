"""Instruments at the desk: finding one, its card, and starting its work.

instruments.py         the search, and an instrument's page
card_screen.py         a card's form; procedure_ticks.py helps to fill its list of procedures
next_instrument.py     the next serial of a type; carried.py words what carries over to it
renaming.py            gives a card another id
starting.py            opens any new draft
"""
