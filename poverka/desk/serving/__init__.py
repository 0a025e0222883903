"""What a request passes before it reaches the desk.

tls_port.py      a shared desk's port: TLS, and a redirect for plain HTTP
receiving.py     the request's whole body
guard.py         where it comes from
"""
