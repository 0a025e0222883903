"""The screens that show the whole lab.

today.py         the first screen
dues.py          the whole list of terms
reports.py       the schedule and a period's report
built_site.py    the lab's site, behind the desk's sign-in
"""
