"""`operator` and `token`: an administrator says who may change things through the console."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from waferstress.cli.common import ConfigFlag
from waferstress.text import plain

if TYPE_CHECKING:
    from waferstress.console.access.accounts import Account, Accounts

operators_app = typer.Typer(no_args_is_help=True, help="Add and remove the people who may sign in to the console.")
tokens_app = typer.Typer(no_args_is_help=True, help="Add and remove tokens for the console's JSON routes.")

Name = Annotated[str, typer.Argument(help="As the journal and the reports will show it.")]


@operators_app.command("add")
def add_operator(name: Name, config: ConfigFlag = None) -> None:
    """Add an operator. The password is asked for, or read from a pipe."""
    _accounts(config).add_operator(name, _new_password())
    print(f"{plain(name)} can now sign in.")


@operators_app.command("password")
def set_password(name: Name, config: ConfigFlag = None) -> None:
    """Give an operator a new password, and sign them out."""
    _accounts(config).set_password(name, _new_password())
    print(f"{plain(name)} has a new password.")


@operators_app.command("remove")
def remove_operator(name: Name, config: ConfigFlag = None) -> None:
    """Remove an operator, and sign them out. Their changes keep their name."""
    _accounts(config).remove(name, "operator")
    print(f"{plain(name)} can no longer sign in.")


@operators_app.command("list")
def list_operators(config: ConfigFlag = None) -> None:
    """Name the operators."""
    _print(_accounts(config).listed("operator"), "password set", "There are no operators.")


@tokens_app.command("add")
def add_token(name: Name, config: ConfigFlag = None) -> None:
    """Print a new token for one of the lab's own systems."""
    print(_accounts(config).add_token(name))
    typer.echo("Keep it now: it can't be shown again. Send it as `Authorization: Bearer TOKEN`.", err=True)


@tokens_app.command("remove")
def remove_token(name: Name, config: ConfigFlag = None) -> None:
    """Remove a token."""
    _accounts(config).remove(name, "token")
    print(f"The token of {plain(name)} no longer works.")


@tokens_app.command("list")
def list_tokens(config: ConfigFlag = None) -> None:
    """Name the tokens."""
    _print(_accounts(config).listed("token"), "made", "There are no tokens.")


def _accounts(config: Path | None) -> "Accounts":
    from waferstress.console.access.accounts import Accounts
    from waferstress.runtime.owner import become_owner
    from waferstress.settings.load import load_settings

    data_dir = load_settings(config).data_dir
    become_owner(data_dir)
    return Accounts(data_dir)


def _new_password() -> str:
    """Never a flag, which other users could read in the list of processes."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")


def _print(accounts: "list[Account]", verb: str, if_none: str) -> None:
    lines = [f"{plain(account.name)}  ({verb} {account.since[:10]})" for account in accounts]
    print("\n".join(lines) or if_none)
