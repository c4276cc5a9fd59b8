"""Ask an instrument for its scans, and let it forget each only once it is safe."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from threading import Event

from waferstress_drivers.instrument.conversation import Conversation
from waferstress_drivers.instrument.errors import LinkError, StoppedError
from waferstress_drivers.instrument.link import Link
from waferstress_drivers.instrument.outage import Outage
from waferstress_drivers.instrument.profile import Dialect
from waferstress_drivers.source import Delivery, Health, NotKeptError, Sink

# So many that bad luck on a poor line does not leave a rejected entry.
_TRIES_BEFORE_ARCHIVING = 8
_REMEMBERED_SCANS = 100
_RETRY_SECONDS = 1.0


@dataclass(frozen=True)
class CollectingSource:
    """The source for an instrument that answers commands."""

    connect: Callable[[Event], Link]
    dialect: Dialect
    poll_seconds: float
    size_limit: int

    def check(self) -> Health:
        try:
            with self.connect(Event()) as link:
                conversation = Conversation(link, self.dialect, self.size_limit)
                # Without an acknowledgement, even asking may use a scan up.
                if self.dialect.acknowledge:
                    conversation.next_id()
        except LinkError as error:
            return Health(False, str(error))
        return Health(True, f"connected to {conversation.identity}")

    def run(self, sink: Sink, stop: Event) -> None:
        outage = Outage(sink.report)
        collector = _Collector(self.dialect, sink, stop)
        was_reachable = False
        with suppress(StoppedError):
            while True:
                conversation = None
                try:
                    with self.connect(stop) as link:
                        conversation = Conversation(link, self.dialect, self.size_limit)
                        connected = f"connected to {conversation.identity}"
                        # Otherwise the instrument has yet to show that it can do what failed.
                        if not was_reachable and not collector.failing:
                            outage.over(connected)
                        while True:
                            busy = collector.step(conversation)
                            outage.over(connected)
                            link.pause(0 if busy else self.poll_seconds)
                except LinkError as error:
                    was_reachable = conversation is not None
                    stop.wait(outage.failed(error, patience=2 if was_reachable else 1))


@dataclass
class _Failing:
    """A scan whose transfers have failed so far."""

    scan_id: str
    tries: int = 0
    data: bytes = b""
    """The most that any try brought."""
    cause: str = ""
    archived: bool = False


class _Collector:
    """Collects scans one by one, across connections. An id is never trusted to mean the same scan."""

    def __init__(self, dialect: Dialect, sink: Sink, stop: Event) -> None:
        self.failing: _Failing | None = None
        self._dialect = dialect
        self._sink = sink
        self._stop = stop
        self._ids: dict[bytes, str] = {}
        self._last: Delivery | None = None

    def step(self, conversation: Conversation) -> bool:
        """Collect one scan, and say whether there was one."""
        scan_id = conversation.next_id()
        if self.failing and self.failing.scan_id != scan_id and not self._dialect.acknowledge:
            # The instrument has moved on, so this is all there will ever be of that scan.
            self._archive_damaged(self.failing)
            self.failing = None
        if scan_id is None:
            self.failing = None
            return False
        if self._still_offered(conversation, scan_id):
            return False
        delivery = Delivery(self._fetch(conversation, scan_id), scan_id)
        repeated = delivery == self._last
        if not repeated:
            self._keep(delivery)
            self._last = delivery
        if not self._dialect.acknowledge:
            return not repeated
        self._acknowledge(conversation, delivery)
        if repeated:
            raise LinkError(f"scan {scan_id} is archived but keeps being offered; check the profile's acknowledge")
        return True

    def _still_offered(self, conversation: Conversation, scan_id: str) -> bool:
        """A tool that takes no acknowledgement may offer its latest scan for ever. A checksum saves the transfer."""
        if self._dialect.acknowledge or not self._dialect.checksum or not self._last or self._last.name != scan_id:
            return False
        return conversation.matches(self._dialect.checksum, scan_id, self._last.data)

    def _fetch(self, conversation: Conversation, scan_id: str) -> bytes:
        data = b""
        try:
            data = conversation.fetch(scan_id)
            conversation.verify(scan_id, data)
        except LinkError as error:
            self._note_failure(scan_id, data or error.heard, error.cause)
            raise LinkError(f"scan {scan_id} can't be collected: {error.cause}", error.heard) from error
        self.failing = None
        # Stale replies can agree with each other, so an earlier scan's bytes under a new id are asked for afresh.
        digest = hashlib.sha256(data).digest()
        earlier = self._ids.pop(digest, scan_id)
        self._ids[digest] = scan_id
        if len(self._ids) > _REMEMBERED_SCANS:
            del self._ids[next(iter(self._ids))]
        if earlier != scan_id and self._dialect.acknowledge:
            raise LinkError(f"scan {scan_id} came with the bytes of an earlier scan")
        return data

    def _acknowledge(self, conversation: Conversation, delivery: Delivery) -> None:
        try:
            # Archiving took time, in which a reboot may have given this id to another scan.
            if self._dialect.checksum:
                conversation.verify(delivery.name, delivery.data)
            elif conversation.next_id() != delivery.name:
                raise LinkError("the instrument now offers another")
            conversation.acknowledge(delivery.name)
        except LinkError as error:
            cause = f"scan {delivery.name} is archived but not acknowledged: {error.cause}"
            raise LinkError(cause, error.heard) from error

    def _note_failure(self, scan_id: str, data: bytes, cause: str) -> None:
        if not self.failing or self.failing.scan_id != scan_id:
            self.failing = _Failing(scan_id)
        self.failing.tries += 1
        if len(data) >= len(self.failing.data):
            self.failing.data, self.failing.cause = data, cause
        if self.failing.tries >= _TRIES_BEFORE_ARCHIVING:
            self._archive_damaged(self.failing)

    def _archive_damaged(self, failing: _Failing) -> None:
        if failing.data and not failing.archived:
            self._keep(Delivery(failing.data, failing.scan_id, damage=f"no transfer was sound: {failing.cause}"))
            failing.archived = True

    def _keep(self, delivery: Delivery) -> None:
        while True:
            try:
                return self._sink.keep(delivery)
            except NotKeptError as error:
                self._sink.report(Health(False, f"scan {delivery.name} is waiting, as it can't be archived: {error}"))
            if self._stop.wait(_RETRY_SECONDS):
                raise StoppedError
