"""The people of a shared desk, and its secrets. All of it is kept outside the lab's repository. It knows no Flask.

people.py                     a person, and the roles
folder.py                     where the files lie, and how they are written
store.py                      the accounts: adding, changing, resetting and ending them; a reviewer's key
passwords.py, guesses.py      hashing a password and keeping a key under it; the wait after wrong ones
sign_ins.py, one_time.py      who is signed in; the address that makes an administrator
own_keys.py                   the reviewers' keys that a desk on one's own computer keeps
authority.py                  the certificate that each computer trusts once, and what it may vouch for
certificates.py, names.py     the certificate that the server shows; this computer's names and addresses
"""
