"""The year's schedule and a period's report, for the desk, the site and the commands alike.

workload.py    what both take from one instrument, as text that the agenda and the site's cache keep
customers.py   which owners are one customer
schedule.py    what is done and what falls due in a year
period.py      what was issued between two days
tables.py      the tables that pages and workbooks both show
workbooks.py   both as xlsx
"""
