"""The office's screens: issued documents, orders and customers.

office_lists.py, office_entries.py, office_numbers.py     the round's lists, journal and numbers
office_work.py           what those share
office_sending.py        takes the journal to the server, which no step waits long for
orders.py, intake.py     orders; taking one in
order_trays.py           the trays that an order's instruments could make
customers.py             customers. customers_documents.py prints for a customer or an order
"""
