"""What is done with a session once it is filled in, and files in and out.

sessions.py       a session's documents; sending and annulling it
corrections.py    starting a correction, with the card's details that the document prints
exchange.py       the register, workbooks, exports and printing
"""
