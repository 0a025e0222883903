"""Checking a lab, and guarding what it has issued.

`check_run` is one run of `poverka check`, and `summary` words it. It looks for `duplicates` and `copied_readings` too.
With a base it runs the `gate`, which looks at a `proposal` by the rules of `guard` and `new_seals`, and tells the
reviewer its `notices` and `consequences`. `changes` compares two versions of a file.
The gate and `poverka audit` share the rules in `tampering`, `approvals` and `abandoned_seals`.
`trails` is the history that the site shows.
"""
