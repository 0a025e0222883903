"""The office's screens: issued documents, orders and customers.

lists.py                 the round: issued documents by what they wait for
entries.py, numbers.py   its journal; entering the state register's numbers
work.py                  what those share
journal_sending.py       takes the journal to the server, which no step waits long for
orders.py, intake.py     orders; taking one in
order_trays.py           the trays that an order's instruments could make
customers.py             customers. customers_documents.py prints for a customer or an order
"""
