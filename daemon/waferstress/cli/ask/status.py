"""`status`: for a person at a glance, and for a monitor by its exit status."""

from typing import Annotated, Any

import typer

from waferstress.cli.common import ConfigFlag, JsonFlag

_MOST_SHOWN = 5


def status(
    as_json: JsonFlag = False,
    everything: Annotated[bool, typer.Option("--all", help="Don't shorten long lists.")] = False,
    config: ConfigFlag = None,
) -> None:
    """Is it running, and what has no result? Exits with 1 if something needs a person."""
    from waferstress.queries.status import service_status
    from waferstress.results.result import to_json
    from waferstress.settings.load import load_settings

    settings = load_settings(config)
    state = service_status(settings.data_dir, settings.results_dir, settings.formats())
    if as_json:
        print(to_json(state))
    else:
        _print(state, None if everything else _MOST_SHOWN)
    raise typer.Exit(int(state["needs_person"]))


def _print(state: dict[str, Any], most: int | None) -> None:
    from waferstress.cli.display import local_time, print_facts, print_pending

    since = f" since {local_time(state['started_at'])}" if state["started_at"] else ""
    verdict = "NEEDS ATTENTION" if state["needs_person"] else "All is well"
    print(f"{verdict}. The daemon is {f'running{since}' if state['running'] else 'NOT running'}.")
    if state["scans"] is not None:
        queued = f", {state['queued']} in the queue" if state["queued"] else ""
        doubted = f", of which {state['check_first']} to check first" if state["check_first"] else ""
        print(f"Scans: {state['scans']}. Results: {state['results']}{doubted}{queued}.")
    if state["problems"]:
        print("\nProblems")
        print_facts(("!", problem) for problem in state["problems"])
    if state["sources"]:
        print("\nSources")
        words = {True: "ok", False: "FAULT", None: "-"}
        print_facts((words[source["ok"]], f"{source['name']}: {source['detail']}") for source in state["sources"])
    lists = {
        "Rejected files": state["rejected"],
        "Pairs set aside": state["set_aside"],
        "Post scans without a result": [scan for scan in state["waiting"] if scan["phase"] == "post"],
        "Thicknesses without a film": [item for item in state["waiting"] if item["phase"] == "thickness"],
        "Files still being written": [item for item in state["waiting"] if item["phase"] is None],
        "Pre scans waiting for their post scans": [scan for scan in state["waiting"] if scan["phase"] == "pre"],
    }
    for title, items in lists.items():
        if items:
            shown = items[:most]
            shortened = f" (the latest {most}; --all lists all)" if len(shown) < len(items) else ""
            print(f"\n{title}: {len(items)}{shortened}")
            print_pending(shown)
    if any(item["needs_person"] for items in lists.values() for item in items):
        print("\n`waferstress dismiss ID` clears an entry that will never come to anything.")
