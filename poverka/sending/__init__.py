"""Work on its way to the main line, and back. The user's own index and branches are left alone.

clone                 the lab's repository, through git's plumbing; `notes` keeps what git does not

Outward:
local_changes         what is only in this clone; `dependencies`, what each session needs with it
plan, change_sets     what goes as which pull request; `unissued_seals`, which may be made again
delivery, hosts       committing each, and pushing it as a pull request
office_delivery       the office's journal, which goes to the main line with no request

In review:
open_requests         everybody's work that waits for a decision
merging, publishing   merging a request, which the gate judges in a `trial_checkout`; taking that to the server

Inward:
branches, arrivals    this clone's requests, and whether the main line has taken them; `branch_reports` tells that
catching_up           bringing in what others have done
conflicts             this computer's version of a file that another has changed too; `choice_notices` explains it

At a shared desk, `senders` tells whose a request is, and `unsent_notes` whose a change is before that.
"""
