"""The people of a shared desk.

admission.py         who is signed in, by cookies.py
late_form.py         a form that comes after its sign-in has ended
signing_in.py        the screens that need no sign-in
account.py           a person's own account
administration.py    the administrator's screens, whose forms person_form.py reads
"""
