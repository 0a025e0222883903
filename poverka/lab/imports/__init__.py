"""A lab's own spreadsheets, as the text of cards and sessions. Nothing here writes."""
