"""With this folder on PYTHONPATH, every Python process refuses to look up or reach anything but loopback."""

import ipaddress
import socket
import sys

LOOK_UPS = ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr")


class BeyondLoopback(BaseException):
    """Not an Exception, so that no client's handler swallows it."""


def require_loopback(host):
    host = host.decode() if isinstance(host, bytes) else host
    try:
        allowed = host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        allowed = False
    if not allowed:
        raise BeyondLoopback(f"Tests may reach only loopback, not {host!r}")


def audit(event, arguments):
    if event in LOOK_UPS:
        require_loopback(arguments[0])
    elif event == "socket.getnameinfo":
        require_loopback(arguments[0][0])
    elif event in ("socket.connect", "socket.sendto", "socket.sendmsg") and arguments[1] is not None:
        require_loopback(arguments[1][0])


def guarded(method):
    """A socket's methods look up the name in an address before they raise their audit event."""

    def checked(self, *arguments):
        if isinstance(arguments[-1], tuple) and isinstance(arguments[-1][0], str):
            require_loopback(arguments[-1][0])
        return method(self, *arguments)

    checked.guarded = True
    return checked


sys.addaudithook(audit)
for name in ("connect", "connect_ex", "sendto", "sendmsg"):
    if hasattr(socket.socket, name):
        setattr(socket.socket, name, guarded(getattr(socket.socket, name)))
