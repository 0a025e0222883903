"""A lab's cards, sessions and tables as typed objects, and its blank forms."""
