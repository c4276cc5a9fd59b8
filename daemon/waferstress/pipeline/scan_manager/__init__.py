"""The scan manager: it applies the rules in `pairing/` to the stored scans, and plans a revision for each new pair."""

from waferstress.pipeline.scan_manager.planner import Planner
from waferstress.pipeline.scan_manager.stage import ScanManager, apply_settings

__all__ = ["Planner", "ScanManager", "apply_settings"]
