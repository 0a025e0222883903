"""A lab's cards, sessions and tables as typed objects, and its blank forms. Start with `layout` and `repository`.

where things are     layout, repository, named_files; outputs, for what is written outside the lab's own files
what they may hold   models, keys, formats, schemas; russia; legacy, for earlier formats
reading YAML         fields reads a tree by declarations, and scalars one value; hashes, for a # in a text
each kind of file    settings, cards, sessions, readings, tables/, customers, orders, approvals, reviewer_list,
                     editions, office_journal, trays
parts of those       field_declarations and own_fields, remits, role_places, attached_protocol
filling them in      forms, entering, grids, table_merge; imports/, from a lab's own spreadsheets
writing safely       lock, reservations, transactions, journal, recovery
finding quickly      index_files, order_index, fingerprints, instrument_digests
"""
