"""Whom a TLS connection trusts, and how it names itself."""

import ssl

from ...errors import InvalidRequest


def tls_context(
    ca_certificate: str | None,
    ca_file: str | None = None,
    cert_file: str | None = None,
    key_file: str | None = None,
) -> ssl.SSLContext:
    """Trusts the given authority, or else the system's."""
    try:
        context = ssl.create_default_context(cafile=ca_file, cadata=ca_certificate)
        if cert_file:
            context.load_cert_chain(cert_file, key_file)
    except (OSError, ValueError, TypeError) as error:
        raise InvalidRequest(
            f"The source's TLS certificates cannot be read ({error}). Give them in PEM format."
        ) from error
    return context


def failed_handshake(store: str, error: ssl.SSLError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"{store} has a certificate that is not trusted ({error.verify_message}). "
            "If a private authority signed it, put that one in the source's `ca_certificate`."
        )
    return (
        f"{store} failed the TLS handshake ({error.reason}). "
        "Check that the port speaks TLS, and whether it wants a client certificate."
    )
