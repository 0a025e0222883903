"""The public site: a page for each issued document, which only its fingerprint finds.

building.py      one build from start to end, and its cache
pages.py         what is published of a document, and the pages around them
calculators.py   a certificate's calculators, without its readings
"""
