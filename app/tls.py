"""How duequote checks the certificates of the servers that it calls."""

import ssl


def tls_context() -> ssl.SSLContext:
    """Trust the system's authorities and `SSL_CERT_FILE`, by the same rules on every Python.

    Python 3.13 turned on OpenSSL's strict mode, which refuses an authority without a key usage, as
    `openssl req -x509` makes it. Signatures, dates and host names are checked without that mode.
    """
    context = ssl.create_default_context()
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN  # The issuing authority alone will do.
    return context
