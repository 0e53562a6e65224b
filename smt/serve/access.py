"""Who may ask, who may teach, and who may read stored sentences.

To teach is to add a confirmed translation to the model's translation memory.
"""

import socket
from dataclasses import dataclass
from hmac import compare_digest
from ipaddress import ip_address

from starlette.exceptions import HTTPException
from starlette.requests import Request

# No site on the internet can have a name under these.
_PRIVATE_DOMAINS = (".local", ".lan", ".internal", ".home.arpa")


@dataclass(frozen=True)
class Access:
    """The server's rules of access, as the options of `smt serve` set them."""

    is_loopback: bool = True  # the server listens on nothing else
    hosts: tuple[str, ...] = ()  # other names that it goes by, in lower case
    learns: bool = False
    api_key: str | None = None
    shows_text: bool = False  # quote stored sentences to other machines too

    def objection(self, request: Request) -> HTTPException | None:
        """The error to refuse a request with, or None if it may pass.

        A site could send requests from the user's browser, or point its own name at us.
        """
        host = request.headers.get("host", "localhost")
        origin = request.headers.get("origin")
        name = _name(host)
        is_ours = _is_local(name) or name in self.hosts
        if not self.is_loopback:  # only browsers send an origin
            is_ours = is_ours or not origin or _is_private(name)
        if not is_ours:
            return HTTPException(
                403,
                f"The Host header names another machine. To allow it, start the server with "
                f"--allow-host {name[:60]}",
            )
        scheme, _, sender = (origin or "").partition("://")
        is_own_page = sender.lower() == host.lower() or _name(sender) in self.hosts
        is_own_page |= request.headers.get("sec-fetch-site") == "same-origin"  # behind a proxy
        if origin and not is_own_page and not scheme.endswith("-extension"):
            return HTTPException(403, "Pages of other sites may not use this server.")
        return None

    def is_remote(self, request: Request) -> bool:
        """Whether the request may come from another machine.

        That includes one through a container's gateway, or through a proxy that says so.
        """
        is_forwarded = any(name in request.headers for name in ("forwarded", "x-forwarded-for"))
        host = _name(request.headers.get("host", "localhost"))
        return not self.is_loopback or is_forwarded or not _is_local(host)

    def may_read(self, request: Request) -> bool:
        """Whether the answer may quote stored sentences."""
        return self.shows_text or not self.is_remote(request)

    def check_teacher(self, request: Request, key: object) -> None:
        """Refuse the request unless it may add translations to the memory."""
        if not self.learns:
            raise HTTPException(403, "Suggestions are disabled. Start the server with --learn.")
        if not self.api_key and self.is_remote(request):
            raise HTTPException(403, "Learning from another machine needs the option --api-key.")
        if self.api_key and not compare_digest(str(key or "").encode(), self.api_key.encode()):
            raise HTTPException(403, "Invalid API key. Give the server's in the field 'api_key'.")


def host_names(hosts: list[str]) -> tuple[str, ...]:
    """The bare names of hosts, which may be given as URLs."""
    return tuple(_name(host.rpartition("//")[2].rstrip("/")) for host in hosts)


def _name(host: str) -> str:
    """A host's name or address in lower case, without its port."""
    if host.startswith("["):  # IPv6, as in [::1]:5000
        return host[1:].partition("]")[0].lower()
    return host.partition(":")[0].lower()


def _is_local(name: str) -> bool:
    try:
        return ip_address(name).is_loopback
    except ValueError:
        return name.rpartition(".")[2] == "localhost"


def _is_private(name: str) -> bool:
    """Whether no outside site can control this name: an address, or a local network's name."""
    try:
        return bool(ip_address(name))
    except ValueError:
        is_this_machine = name == socket.gethostname().lower()
        return is_this_machine or "." not in name or name.endswith(_PRIVATE_DOMAINS)
