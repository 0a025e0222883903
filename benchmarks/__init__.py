"""Synthetic labs, and the speed measurements that use them."""
