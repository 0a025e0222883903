"""The lab's static site. Each of its layers imports only those before it.

pages/       turns results into pages and files
build/       decides what to make again, runs that on every core, and swaps the new site in
public/      the site for anyone, which tells only whether a document holds
plugin.py    gets the theme from MkDocs, which no other file imports
"""
