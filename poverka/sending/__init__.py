"""The lab's clone, its branches in review and its host. The user's own index and branches are left alone."""
