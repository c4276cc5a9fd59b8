"""A decision as a sentence for a wafer's history."""

from collections.abc import Mapping
from typing import assert_never

from waferstress.inputs import INPUTS, describe_input
from waferstress.recipes import Choices
from waferstress.store.events import Confirmed, Corrected, Decision, Paired, Relabelled, Withdrawn


def in_words(decision: Decision, names: Mapping[str, str]) -> str:
    """`names` has the file's name for each scan id that the reader can know."""

    def name(*ids: str) -> str:
        return next((names[id] for id in ids if id in names), f"scan {ids[0]}")

    match decision:
        case Paired(undo=True):
            return f"undid the pairing of {name(decision.post)}"
        case Paired():
            return f"paired {name(decision.post)} with {name(decision.pre)}"
        case Withdrawn():
            return f"{'put back' if decision.undo else 'withdrew'} {name(decision.scan)}"
        case Confirmed():
            return f"{'took back the confirmation of' if decision.undo else 'confirmed'} result {decision.result_id}"
        case Relabelled():
            labels = [
                f"{key.replace('_', ' ')} {value if value != '' else 'none'}"
                for key, value in decision.labels.stated().items()
            ]
            return f"relabelled {name(*decision.subjects)}: {', '.join(labels) or 'its own labels again'}"
        case Corrected():
            return f"{'gave' if decision.row else 'corrected'} {name(*decision.posts)}: {_inputs(decision)}"
        case _:
            assert_never(decision)


def _inputs(correction: Corrected) -> str:
    stated = Choices.model_validate(correction.choices).stated()
    words = ["earlier corrections dropped"] if correction.afresh else []
    words += [f"recipe {correction.recipe}"] if correction.recipe else []
    words += [
        f"{INPUTS[key].label} {value if isinstance(value, str) else describe_input(key, value)}"
        for key, value in stated.items()
    ]
    return ", ".join(words) or "the recipe of that day"
