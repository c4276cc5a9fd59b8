"""Two scans and their setup in, a result out. Nothing here touches the disk."""
