"""Trying poverka on Windows, or on Linux under Wine.

working_day.py    a lab's work from `init` to a restored backup, on whatever system runs it
desk_visit.py     its part at the shared desk
labs.py           running poverka and git there
wine.py           Windows' own Python and git under Wine, in one folder; sh.c is all the shell that git gets there
__main__.py       the working day under Wine and on Linux, and each one's labs audited by the other
"""
