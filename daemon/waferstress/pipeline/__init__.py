"""The stages in a scan's order: intake, reader, scan manager, worker and publisher."""
