"""Just enough of Gazebo Classic's transport: protobuf messages, each after its length in hex."""

import select
import socket
import struct
import time
from collections import defaultdict

HOST, MASTER_PORT = "127.0.0.1", 11345
_VARINT, _DOUBLE, _BYTES, _FLOAT = 0, 1, 2, 5


def encode(fields):
    """Write {field number: int, float, text, bytes or another such dict}."""
    data = b""
    for number, value in fields.items():
        if isinstance(value, int):
            data += _varint(number << 3 | _VARINT) + _varint(value)
        elif isinstance(value, float):
            data += _varint(number << 3 | _DOUBLE) + struct.pack("<d", value)
        else:
            body = encode(value) if isinstance(value, dict) else value
            body = body.encode() if isinstance(body, str) else body
            data += _varint(number << 3 | _BYTES) + _varint(len(body)) + body
    return data


def decode(data):
    """Read {field number: [values]}. Nested messages stay bytes."""
    fields, at = defaultdict(list), 0
    while at < len(data):
        key, at = _read_varint(data, at)
        if key & 7 == _VARINT:
            value, at = _read_varint(data, at)
        elif key & 7 == _BYTES:
            size, at = _read_varint(data, at)
            value, at = data[at : at + size], at + size
        else:
            form = {_DOUBLE: "<d", _FLOAT: "<f"}[key & 7]
            (value,), at = struct.unpack_from(form, data, at), at + struct.calcsize(form)
        fields[key >> 3].append(value)
    return fields


def _varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + _varint(value >> 7)


def _read_varint(data, at):
    if data[at] < 128:
        return data[at], at + 1
    rest, end = _read_varint(data, at + 1)
    return data[at] & 127 | rest << 7, end


class Channel:
    """One connection."""

    def __init__(self, connection):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._connection = connection
        self._reader = connection.makefile("rb")

    def send(self, fields):
        body = encode(fields)
        self._connection.sendall(b"%08x" % len(body) + body)

    def send_packet(self, kind, fields):
        self.send({1: {1: 0, 2: 0}, 2: kind, 3: fields})

    def receive(self):
        if not (size := self._reader.read(8)):
            raise ConnectionError("gzserver has gone")
        return decode(self._reader.read(int(size, 16)))


class Master:
    """The directory of topics, in a gzserver that may still be starting."""

    def __init__(self, patience=120):
        deadline = time.monotonic() + patience
        while True:
            try:
                self._channel = Channel(socket.create_connection((HOST, MASTER_PORT), patience))
                break
            except ConnectionRefusedError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.1)
        self._listener = socket.create_server((HOST, 0))
        self._listener.settimeout(patience)
        self._port = self._listener.getsockname()[1]

    def advertise(self, topic, kind):
        """Return the channel to the topic's first subscriber."""
        # A gzserver that is still loading its world can miss an advertisement.
        for _ in range(40):
            self._channel.send_packet("advertise", {1: topic, 2: kind, 3: HOST, 4: self._port})
            if select.select([self._listener], [], [], 3)[0]:
                break
        channel = Channel(self._listener.accept()[0])
        channel.receive()
        return channel

    def subscribe(self, topic, kind):
        """Return the channel from the topic's first publisher."""
        request = {1: topic, 2: HOST, 3: self._port, 4: kind}
        self._channel.send_packet("subscribe", request)
        while True:
            packet = self._channel.receive()
            if packet[2][0] in (b"publisher_subscribe", b"publisher_advertise"):
                channel = Channel(socket.create_connection((HOST, decode(packet[3][0])[4][0])))
                channel.send_packet("sub", request)
                return channel
