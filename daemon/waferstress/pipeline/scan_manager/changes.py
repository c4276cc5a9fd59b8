"""How one revision differs from the last, in words."""

from waferstress.inputs import describe_input
from waferstress.store.events import Planned, ScanFile


def describe_changes(old: Planned, new: Planned) -> tuple[str, ...]:
    changes = [
        f"{phase} scan: {_files(before)} -> {_files(after)}"
        for phase, before, after in (("pre", old.pre, new.pre), ("post", old.post, new.post))
        if _files(before) != _files(after)
    ]
    changes += [
        f"{name}: {describe_input(name, before)} -> {describe_input(name, after)}"
        for name, before in vars(old.inputs).items()
        if (after := getattr(new.inputs, name)) != before
    ]
    codes_before, codes_after = ({warning.code for warning in plan.warnings} for plan in (old, new))
    changes += [f"new warning: {code}" for code in sorted(codes_after - codes_before)]
    changes += [f"warning gone: {code}" for code in sorted(codes_before - codes_after)]
    return tuple(changes) or ("computed again with the same inputs",)


def _files(files: tuple[ScanFile, ...]) -> str:
    return ", ".join(f"{file.name} ({file.scan_id})" for file in files)
