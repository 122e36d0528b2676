"""The loopback guard, checked with bare audit events and mocks, so that nothing is sent even if it is broken."""

import socket
import sys
import unittest
from unittest.mock import Mock

from sitecustomize import BeyondLoopback, guarded

OUTSIDE = ["example.invalid", "192.0.2.1", "2001:db8::1", "127.0.0.1.invalid", ""]


class Guard(unittest.TestCase):
    def test_refuses_look_ups_and_connections(self):
        for host in OUTSIDE:
            for event, *arguments in [
                ("socket.getaddrinfo", host, 443, 0, 0, 0),
                ("socket.gethostbyname", host),
                ("socket.gethostbyaddr", host),
                ("socket.getnameinfo", (host, 443)),
                ("socket.connect", None, (host, 443)),
                ("socket.sendto", None, (host, 53)),
            ]:
                with self.subTest(event=event, host=host), self.assertRaises(BeyondLoopback):
                    sys.audit(event, *arguments)

    def test_stops_a_socket_before_it_looks_up_a_name(self):
        self.assertTrue(socket.socket.connect.guarded and socket.socket.sendto.guarded)
        connect = Mock()
        for host in OUTSIDE:
            with self.assertRaises(BeyondLoopback):
                guarded(connect)(None, (host, 443))
        connect.assert_not_called()
        for host in ("127.0.0.1", "::1", "localhost"):
            guarded(connect)(None, (host, 80))
        self.assertEqual(connect.call_count, 3)
