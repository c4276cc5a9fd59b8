"""Every kind of source, by the `kind` key of its settings. Importing this loads no device library."""

from waferstress_drivers.folder import FolderSettings
from waferstress_drivers.instrument import SerialSettings, VisaSettings
from waferstress_drivers.source import SourceSettings

KINDS: dict[str, type[SourceSettings]] = {
    "folder": FolderSettings,
    "serial": SerialSettings,
    "visa": VisaSettings,
}
