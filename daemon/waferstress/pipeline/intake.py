"""The first stage: bytes from a source become durable. It needs nothing but the archive."""

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from waferstress.errors import StoreError, explain
from waferstress.store.events import Received
from waferstress.store.ledger.of_scans import arrivals
from waferstress.store.store import Store, now
from waferstress_drivers.source import Delivery, Health, NotKeptError

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Intake:
    """The sink of one source."""

    store: Store
    source: str
    on_health: Callable[[str, Health], None]
    on_arrival: Callable[[], None]

    def keep(self, delivery: Delivery) -> None:
        try:
            receive(self.store, self.source, delivery)
        except OSError as error:
            raise NotKeptError(
                f"the archive in {self.store.data_dir} can't be written: {error.strerror or error}"
            ) from error
        log.info("%s: archived %s (%d bytes)", self.source, delivery.name, len(delivery.data))
        self.on_arrival()

    def stamps(self) -> Mapping[str, str]:
        try:
            with self.store.ledger() as db:
                return arrivals.stamps(db, self.source)
        except (OSError, StoreError) as error:
            # Reading old files again costs time only, while waiting for the ledger could cost a scan.
            log.warning("%s: all files will be read again: %s", self.source, explain(error))
            return {}

    def report(self, health: Health) -> None:
        self.on_health(self.source, health)


def receive(store: Store, source: str, delivery: Delivery, by: str | None = None) -> None:
    modified_at = None
    with suppress(ValueError, OverflowError, OSError):  # A share can report any time at all.
        modified_at = None if delivery.modified is None else datetime.fromtimestamp(delivery.modified, UTC)
    event = Received(
        source=source,
        name=delivery.name,
        sha256=store.archive.put(delivery.data),
        size=len(delivery.data),
        received_at=now(),
        modified_at=modified_at,
        stamp=delivery.stamp,
        damage=delivery.damage,
        by=by,
    )
    store.journal.append([event])
