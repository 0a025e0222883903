"""What a person does, a file each. Nothing here prints: the terminal and the desk both call it.

In each group the actions come first, and after the semicolon what they share.

a lab               start, settings, declare_fields, connection, people, doctor; workflows, pin, libraries
its copies          backup, restore; last_copy
procedures          procedures, authoring/, validation_report
cards               card_forms, import_register, rename, discard_card;
                    card_owners, instrument_ids, namesakes, standard_figures
customers' orders   customers, intake, orders, order_papers, hand_over; order_fields
starting a draft    new, next_instrument, trays, workbook, import_sessions/;
                    session_plan, same_day, next_protocol_number, own_points, standards, trials
typing into it      editing, shared_editing, redate, take_standard; other_means
sending work        seal, submit, sync, choose, withdraw, reopen, discard; outbox
reviewing it        review, queue, examination, approve, return_request, reviewers;
                    own_work, change_words, procedure_words
issued documents    print, export, register, office, correct, annul, freeze
looking at a lab    agenda, finding, finding_papers, reports, audit; open_items, agenda_memory
its sites           build, public_archive
a damaged file      put_back

Any action may need `writer` (the lab's lock), `actor` (in whose name it is done), `notes` (who, when and why),
`versions` (so that a form does not save over another's change), `new_ids` (for a new file), or `committed` (whether a
file may have been sent). starter/ holds the files that a new lab is made of.
"""
