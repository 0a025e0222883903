"""Holds today's poverka to what its releases promised. `python -m tools.releases WORK` runs it.

running          a release's commands, and git
old_labs         the labs that an old release makes
outputs          a lab's reports, site and exports, and what two releases' differ in
names            commands, flags, Python names and problem codes
own_templates    a lab's old copies of templates
further_work     the upgrade, review, a correction, the desk and a backup, in an old lab
"""
