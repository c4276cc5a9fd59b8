"""The keys of a `folder` source. watchdog is loaded only when the source is built."""

from typing import Literal

from pydantic import Field, field_validator

from waferstress_drivers.source import Site, Source, SourceSettings


class FolderSettings(SourceSettings):
    kind: Literal["folder"] = "folder"
    path: str = Field(min_length=1)
    settle_seconds: float = Field(default=1.0, ge=0, le=3600)
    """How long a file must stay unchanged before it counts as whole."""

    @field_validator("path")
    @classmethod
    def _no_escapes(cls, path: str) -> str:
        if any(character < " " for character in path):
            raise ValueError(f"{path!r} holds a control character; put a path with backslashes in 'single quotes'")
        return path

    def address(self) -> str:
        return self.path

    def build(self, site: Site) -> Source:
        from waferstress_drivers.folder.files import ExportFolder
        from waferstress_drivers.folder.source import FolderSource

        return FolderSource(ExportFolder(self.path, site), self.settle_seconds)
