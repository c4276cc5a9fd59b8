"""How one revision differs from the last, in words."""

from waferstress.inputs import describe_input
from waferstress.scan import label_key
from waferstress.store.events import Planned, ScanFile
from waferstress.version import VERSION


def describe_changes(old: Planned, new: Planned) -> tuple[str, ...]:
    sides = (("pre", old.pre, new.pre), ("post", old.post, new.post), ("untreated", old.before_step, new.before_step))
    changes = [
        f"{phase} scan: {_files(before)} -> {_files(after)}"
        for phase, before, after in sides
        if _files(before) != _files(after)
    ]
    changes += [
        f"{name}: {describe_input(name, before)} -> {describe_input(name, after)}"
        for name, before in vars(old.inputs).items()
        if (after := getattr(new.inputs, name)) != before
    ]
    if label_key(old.recipe) != label_key(new.recipe):
        changes.append(f"recipe: {old.recipe} -> {new.recipe}")
    codes_before, codes_after = ({warning.code for warning in plan.warnings} for plan in (old, new))
    changes += [f"new warning: {code}" for code in sorted(codes_after - codes_before)]
    changes += [f"warning gone: {code}" for code in sorted(codes_before - codes_after)]
    return tuple(changes) or (f"computed again with the same inputs, by waferstress {VERSION}",)


def _files(files: tuple[ScanFile, ...]) -> str:
    return ", ".join(f"{file.name} ({file.scan_id})" for file in files) or "none"
