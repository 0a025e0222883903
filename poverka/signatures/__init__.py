"""OpenSSH's keys, signatures and lists of signers, so that `ssh-keygen -Y verify` can check what poverka signs.

`keys`, `sshsig` and `allowed_signers` have one each, and `wire` is the encoding that they share.
Nothing here knows what a lab is, and nothing runs `ssh-keygen`.
"""
