"""Seals, git history and the pull-request gate."""
