"""The certificate authorities that secure connections trust."""

import logging
import os
import re
import ssl
from contextlib import suppress
from pathlib import Path

import httpx

from florilegium.model.errors import ConfigError

log = logging.getLogger(__name__)

_HASHED_NAME = re.compile(r"[0-9a-f]{8}\.\d+")  # OpenSSL finds a folder's certificates only under such names


def create_ssl_context() -> ssl.SSLContext:
    """A context that trusts what SSL_CERT_FILE and SSL_CERT_DIR name, or certifi's authorities if neither is set."""
    file, folders = os.environ.get("SSL_CERT_FILE") or None, os.environ.get("SSL_CERT_DIR") or None
    if folders and (fault := _fault_in_folders(folders)):
        message = f"The environment variable SSL_CERT_DIR names {folders}, which {fault}. Correct it, or unset it."
        if file is None:
            raise ConfigError(message)
        log.warning("%s Only SSL_CERT_FILE is used.", message)
        folders = None
    if file is None and folders is None:
        return httpx.create_ssl_context(trust_env=False)
    try:
        return ssl.create_default_context(cafile=file, capath=folders)
    except ssl.SSLError:
        fault = "is not a file of certificates in PEM form (-----BEGIN CERTIFICATE-----)"
    except OSError as error:
        fault = f"cannot be read ({error.strerror})"
    raise ConfigError(f"The environment variable SSL_CERT_FILE names {file}, which {fault}. Correct it, or unset it.")


def _fault_in_folders(folders: str) -> str | None:
    """Why a list of folders gives no certificate. OpenSSL would accept it, and then refuse every server."""
    fault = "holds no PEM certificate under the hashed name that `openssl rehash` gives it"
    for folder in filter(None, folders.split(os.pathsep)):
        try:
            files = [file for file in Path(folder).iterdir() if _HASHED_NAME.fullmatch(file.name)]
        except OSError as error:
            fault = f"cannot be read ({error.strerror})"
            continue
        for file in files:
            with suppress(OSError):
                ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(file)
                return None
    return fault
