"""OpenSSH's own server on loopback, where each host name leads to a scratch root of its own."""

import getpass
import os
import shlex
import subprocess
from pathlib import Path

from tools.standins.server import Server, find, free_port


class Sshd(Server):
    """`roots` maps host names to scratch roots. With `path` as PATH, `ssh` knows those names and no others."""

    def __init__(self, folder: Path, roots: dict[str, Path]) -> None:
        port, logins, hosts = free_port(), [], []
        for name in ("host", *roots):
            subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / f"{name}.key"], check=True)
        for name, root in roots.items():
            settings = f"CROSSWALK_ROOT={root} TMPDIR={root} PATH={root}/usr/local/bin:/usr/bin:/bin"
            command = f'command="exec env {settings} sh -c \\"$SSH_ORIGINAL_COMMAND\\""'
            logins.append(f"{command} {(folder / f'{name}.key.pub').read_text()}")
            hosts.append(f"Host {name}\nPort {port}\nIdentityFile {folder}/{name}.key\n")
            # The scratch root is this user's own, so there is nothing to become root for.
            (root / "usr/local/bin").mkdir(parents=True, exist_ok=True)
            _script(root / "usr/local/bin/sudo", '[ "$1" != -n ] || shift; exec "$@"')
        (folder / "logins").write_text("".join(logins))
        (folder / "known").write_text(f"unit {(folder / 'host.key.pub').read_text()}")
        (folder / "client").write_text(
            f"{''.join(hosts)}Host *\nHostName 127.0.0.1\nPort {free_port()}\nUser {getpass.getuser()}\nBatchMode yes\n"
            f"IdentitiesOnly yes\nIdentityAgent none\nHostKeyAlias unit\nUserKnownHostsFile {folder}/known\n"
            "KexAlgorithms curve25519-sha256\n"
        )
        (folder / "server").write_text(
            f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host.key\nAuthorizedKeysFile {folder}/logins\n"
            "PidFile none\nStrictModes no\nAuthenticationMethods publickey\n"
        )
        (folder / "bin").mkdir()
        _script(folder / "bin/ssh", f'exec {find("ssh")} -F {shlex.quote(str(folder / "client"))} "$@"')
        self.path = f"{folder}/bin:{os.environ['PATH']}"
        if os.geteuid() == 0:  # root's sshd wants the empty folder that its service would have made
            Path("/run/sshd").mkdir(exist_ok=True)
        super().__init__("sshd", ["-D", "-e", "-f", str(folder / "server")], "Server listening", folder)


def _script(path: Path, line: str) -> None:
    path.write_text(f"#!/bin/sh\n{line}\n")
    path.chmod(0o755)
