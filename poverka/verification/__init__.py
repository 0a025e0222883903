"""Judges sessions in order: previous session, standards, verdict, due dates, trends."""
