"""Real Mosquitto on a loopback port, open or with TLS, client certificates or a password."""

import base64
import hashlib
import os
import subprocess
from pathlib import Path

from tools.standins.server import Server, free_port

USERNAME = "unit"


class Mosquitto(Server):
    """`login` holds the `[uplink]` keys that get a client in.

    `url` is the port under test. `open_url` is a second, plain port of the same broker, for whoever watches.
    """

    def __init__(
        self, folder: Path, tls: bool = False, certificates: bool = False, password: str = "", access: str = ""
    ) -> None:
        """`certificates` demands one of each client. `access` is the text of an ACL file for `url`."""
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.port, self.open_port = folder.resolve(), free_port(), free_port()
        while self.open_port == self.port:
            self.open_port = free_port()
        self.url = f"{'mqtts' if tls or certificates else 'mqtt'}://127.0.0.1:{self.port}"
        self.open_url = f"mqtt://127.0.0.1:{self.open_port}"
        self.login: dict[str, str] = {}
        lines = ["per_listener_settings true", "max_queued_messages 0", "set_tcp_nodelay true"]
        lines += ["user root"] * (os.getuid() == 0)  # or it becomes a user who cannot read this folder
        lines += [f"listener {self.open_port} 127.0.0.1", "allow_anonymous true"]
        lines += [f"listener {self.port} 127.0.0.1", f"allow_anonymous {'false' if password else 'true'}"]
        if tls or certificates:
            lines += self._tls(certificates)
        if password:
            lines += self._password(password)
        if access:
            lines += [f"acl_file {self._write('access', access)}"]
        super().__init__("mosquitto", ["-c", self._write("mosquitto.conf", "\n".join(lines))], " running", folder)

    def _write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text + "\n", encoding="utf-8")
        return str(self.folder / name)

    def _password(self, password: str) -> list[str]:
        salt = os.urandom(12)
        digest = hashlib.sha512(password.encode() + salt).digest()
        entry = f"{USERNAME}:$6${base64.b64encode(salt).decode()}${base64.b64encode(digest).decode()}"
        self.login |= {"username": USERNAME, "password_file": self._write("password", password)}
        return [f"password_file {self._write('passwords', entry)}"]

    def _tls(self, certificates: bool) -> list[str]:
        ca, ca_key = self._certify("ca", "basicConstraints=critical,CA:TRUE\nkeyUsage=keyCertSign")
        signer = ("-CA", ca, "-CAkey", ca_key)
        certificate, key = self._certify("broker", "subjectAltName=IP:127.0.0.1", *signer)
        self.login["ca"] = ca
        lines = [f"cafile {ca}", f"certfile {certificate}", f"keyfile {key}"]
        if certificates:
            self.login["certificate"], self.login["key"] = self._certify(USERNAME, "basicConstraints=CA:FALSE", *signer)
            lines += ["require_certificate true", "use_identity_as_username true"]
        return lines

    def _certify(self, name: str, extensions: str, *signer: str) -> tuple[str, str]:
        certificate, key = str(self.folder / f"{name}.pem"), str(self.folder / f"{name}.key")
        settings = self._write(f"{name}.cnf", f"[req]\ndistinguished_name=dn\n[dn]\n[wanted]\n{extensions}")
        command = ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
        command += ["-subj", f"/CN={name}", "-config", settings, "-extensions", "wanted", "-days", "30"]
        subprocess.run([*command, "-out", certificate, "-keyout", key, *signer], check=True, capture_output=True)
        return certificate, key
