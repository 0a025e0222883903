"""Work on its way to approval, for the verifier and for the reviewer.

sending.py, owners.py      Send and Withdraw; whose a piece of work is, at a shared desk
sending_panels.py          what the first screen shows of it; templates/panels/ has a file a panel
syncing.py                 bringing in others' work without waiting long
choices.py                 choosing between two versions
unsent_changes.py          a changed card or setting that is not approved yet
mending.py                 putting a damaged or stray file right
review.py, reviewers.py    the reviewer's queue; the list of reviewers. signing.py finds the key for either
"""
