"""`mpdr user`: the accounts of the desk."""

import sys
from typing import Annotated

import typer

from data_contracts.settings.folder import plant_folder
from mpdr_cli.options import HERE, Folder, Format, Formatted
from mpdr_cli.terminal import say, show_rows, warn
from mpdr_desk import accounts
from mpdr_desk.accounts import Role
from mpdr_ledger.reporting.audit import Rows

Name = Annotated[str, typer.Argument(metavar="NAME")]

app = typer.Typer(no_args_is_help=True, help="Keep the accounts of the desk.")


@app.command()
def add(
    name: Name,
    role: Annotated[Role, typer.Option(help="Each may do all that those before it may.")],
    folder: Folder = HERE,
) -> None:
    """Add an account. With the first, the desk's shared password ends."""
    accounts.add(folder := plant_folder(folder), name, role, _new_password())
    say(f"{name} can now log in.")
    if not any(each.may(Role.ADMIN) for each in accounts.accounts(folder).values()):
        warn("There is no admin, so accounts and approval rules cannot be changed at the desk.")


@app.command("list")
def list_(folder: Folder = HERE, form: Formatted = Format.TABLE) -> None:
    """List the accounts, with their roles."""
    everyone = sorted(accounts.accounts(plant_folder(folder)).values())
    rows = [(each.name, str(each.role), bool(each.password)) for each in everyone]
    show_rows(Rows(("name", "role", "has_password"), rows), form)


@app.command()
def password(name: Name, folder: Folder = HERE) -> None:
    """Give an account a new password, which ends its logins."""
    accounts.change(plant_folder(folder), name, password=_new_password())
    say(f"{name} has a new password.")


@app.command()
def remove(name: Name, folder: Folder = HERE) -> None:
    """Remove an account, which ends its logins."""
    accounts.remove(folder := plant_folder(folder), name)
    say(f"{name} is removed.")
    if not accounts.accounts(folder):
        warn("That was the last account, so the desk's shared password works again.")


def _new_password() -> str:
    """Asked for, or piped in: as an argument, other users of the machine could see it."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
