"""Work on its way to the main line, and back. The user's own index and branches are left alone.

Outward: `local_changes` finds what is only in this `clone`, and `dependencies` what each session needs with it.
A `plan` sorts that into `change_sets`, and `delivery` commits each and has `hosts` push it as a pull request.
Inward: `branches` tells how each request stands, and `catching_up` brings in what others have done.
`office_delivery` takes the office's journal to the main line with no request.
At a shared desk, `senders` tells whose a request is, and `unsent_notes` whose a change is before that.
"""
