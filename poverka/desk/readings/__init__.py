"""Typing readings: one draft, or a tray of several in one grid.

drafts.py, draft_boxes.py     a draft's form; its boxes, with what they offer
trays.py, tray_loading.py     a tray's page; starting one, and adding to it
keystrokes.py                 what the scripts send and are answered; static/draft.js has their map
live.py, figures.py, grid_layouts.py     that answer: the judgement, the figures beside each row, the tables
"""
