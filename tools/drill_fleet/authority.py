"""A throw-away certificate authority. It is in-process, since the `openssl` command is slow for thousands."""

from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat


class Authority:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        self.folder, self._key = folder, ec.generate_private_key(ec.SECP256R1())
        signs = x509.KeyUsage(*(place == 5 for place in range(9)))  # only for signing certificates
        self._write("ca", self._key, x509.BasicConstraints(ca=True, path_length=None), signs)
        self.login("broker", x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]))

    def login(self, name: str, *extensions: x509.ExtensionType) -> dict[str, str]:
        """The `[uplink]` keys of the client with that name."""
        if not (self.folder / f"{name}.pem").exists():
            issuer = x509.AuthorityKeyIdentifier.from_issuer_public_key(self._key.public_key())
            self._write(name, ec.generate_private_key(ec.SECP256R1()), issuer, *extensions)
        files = {"ca": "ca.pem", "certificate": f"{name}.pem", "key": f"{name}.key"}
        return {key: str(self.folder / file) for key, file in files.items()}

    def _write(self, name: str, key: ec.EllipticCurvePrivateKey, *extensions: x509.ExtensionType) -> None:
        now, day = datetime.now(UTC), timedelta(days=1)
        issuer, subject = (x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, one)]) for one in ("ca", name))
        draft = x509.CertificateBuilder(
            issuer, subject, key.public_key(), x509.random_serial_number(), now - day, now + day
        )
        for extension in (*extensions, x509.SubjectKeyIdentifier.from_public_key(key.public_key())):
            draft = draft.add_extension(extension, critical=isinstance(extension, x509.BasicConstraints))
        (self.folder / f"{name}.pem").write_bytes(draft.sign(self._key, hashes.SHA256()).public_bytes(Encoding.PEM))
        (self.folder / f"{name}.key").write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
