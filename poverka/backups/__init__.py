"""A lab as one file, and back. `poverka.actions.backup` tells the whole story.

archive     the file: a zip with a manifest, which gives every member's checksum
history     git's part: every ref and all that it reaches, as a bundle
leftovers   its temporary files, and clearing away those of a killed one
loose       the files that no commit holds as they are now
"""
