"""Finds and reads a lab's files into typed objects. Every input problem is born here."""
