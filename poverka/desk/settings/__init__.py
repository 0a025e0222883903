"""The lab itself.

setup.py         starting or joining a lab, its details, and its server
own_fields.py    declaring the lab's own fields
public_site.py   saving the site that QR codes open
backups.py       saving and restoring a backup
"""
