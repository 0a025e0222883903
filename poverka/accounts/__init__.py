"""The people of a shared desk, and its secrets. All of it is kept outside the lab's repository. It knows no Flask.

people.py          a person, and the roles
"""
