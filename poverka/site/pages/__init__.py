"""Results as HTML: the pages of sessions, instruments and procedures, and the lab-wide lists.

a session       sessions, with answers and used_standards
an instrument   instruments, with history_charts, and dependents for a standard
a procedure     procedure_pages, from its reference
the whole lab   lab_pages, from summaries and rows, with events, verifiers, reviewers and calendar;
                order_pages, report_pages, search
any page        job has the build's settings, page_frames the theme's frame, and labels the words for stored values
"""
