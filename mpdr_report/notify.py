"""Sending messages through Apprise: each once, failing no run and showing no address."""

import hashlib
import json
import logging
import os
import re
import socket
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from data_contracts.findings import InputRefused
from data_contracts.settings.plant_toml import notify_settings
from data_contracts.settings.service import NotifySettings
from mpdr_core.wording import as_text
from mpdr_ledger.storage.run_lock import STATE, state_folder
from mpdr_report.files import publish
from mpdr_report.messages import Message
from mpdr_report.phrases import printable

MEMORY = "messages.json"
MOST_REMEMBERED, MOST_UNSENT = 200, 20
ANSWER_SECONDS = 30
MOST_SLOW_TRIES = 3
"""Apprise does not say why a try failed. One whose time ran out may have arrived all the same."""
REFUSED = "it could not be reached, or refused the message"
UNCONFIRMED = "it did not confirm in time, though the message may have arrived"


@dataclass
class _Memory:
    """Digests of what each address was sent, by topic; and what could not be sent, and why.

    `slow_tries` are by digest. `given_up` has the faults that no plan has warned of yet.
    """

    sent: dict[str, list[str]] = field(default_factory=dict)
    unsent: list[tuple[str, dict[str, Any], str]] = field(default_factory=list)
    slow_tries: dict[str, int] = field(default_factory=dict)
    given_up: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, folder: Path) -> "_Memory":
        try:
            return cls(**json.loads((folder / STATE / MEMORY).read_bytes()))
        except (OSError, ValueError, TypeError):
            return cls()

    def keep(self, folder: Path) -> None:
        with suppress(OSError):  # the worst that follows is a message sent twice
            publish(state_folder(folder) / MEMORY, json.dumps(asdict(self)).encode())


def send(folder: Path, message: Message | None, overrides: Sequence[str] = ()) -> list[str]:
    """To each address that wants it and has not had it, after any that failed to arrive before.

    Returns what went wrong, in sentences.
    """
    try:
        settings = notify_settings(folder, overrides)
    except InputRefused as refusal:
        return [f"No message could be sent. {refusal}"] if message else []
    services = dict(_services(settings)) if has_addresses(settings) else {}
    if message and not message.occasion:
        return [
            _fault(message, n, why) for n, s in services.items() if (why := _deliver(s, message))
        ]

    memory = _Memory.of(folder)
    due = [(name, Message(**fields)) for name, fields, _ in memory.unsent if name in services]
    if message and message.occasions & set(settings.on):
        due += [(name, message) for name in services]
    if not (due or memory.unsent):
        return []
    faults = _deliver_due(due, services, memory)
    memory.keep(folder)
    return faults


def _deliver_due(
    due: list[tuple[str, Message]], services: dict[str, Any], memory: _Memory
) -> list[str]:
    """Notes each outcome in `memory`. An address that fails is left alone until the next run."""
    unsent, given_up, down = {}, [], dict[str, str]()
    tries = memory.slow_tries
    for name, message in due:
        text = json.dumps([name, message.title, message.paragraphs, message.cause])
        digest = hashlib.sha256(text.encode()).hexdigest()
        sent = memory.sent.setdefault(message.topic, [])
        if digest in sent:
            continue
        if digest in tries:  # the files may be what takes so long
            message = replace(message, attachments=())
        if name not in down and (why := _deliver(services[name], message)):
            down[name] = why
            if why == UNCONFIRMED:
                tries[digest] = tries.get(digest, 0) + 1
        if name in down:
            fault = _fault(message, name, down[name])
            if tries.get(digest, 0) < MOST_SLOW_TRIES:
                unsent[digest] = name, asdict(message), fault
                continue
            given_up.append(f"{fault} After {MOST_SLOW_TRIES} tries it is not sent again.")
        sent[:] = [*sent, digest][-MOST_REMEMBERED:]
    memory.unsent = list(unsent.values())[-MOST_UNSENT:]
    memory.slow_tries = {digest: tries[digest] for digest in unsent if digest in tries}
    memory.given_up = [*memory.given_up, *given_up][-MOST_UNSENT:]
    return [*given_up, *(fault for *_, fault in memory.unsent)]


def has_addresses(settings: NotifySettings) -> bool:
    return bool(settings.urls or settings.urls_env)


def undelivered(folder: Path) -> list[str]:
    """What went wrong with earlier messages, which nobody may have been there to see."""
    memory = _Memory.of(folder)
    return [*memory.given_up, *(fault for *_, fault in memory.unsent)]


def has_unsent(folder: Path) -> bool:
    return bool(_Memory.of(folder).unsent)


def forget_given_up(folder: Path) -> None:
    """Once a stored plan has them among its warnings."""
    if (memory := _Memory.of(folder)).given_up:
        replace(memory, given_up=[]).keep(folder)


def troubles_are_over(folder: Path, topic: str) -> None:
    """So that one of them is news again, should it come back."""
    memory = _Memory.of(folder)
    # A monthly trouble that was never announced need not be now. A lost shock still must.
    outdated = [each for each in memory.unsent if each[1]["topic"] == topic == "monthly"]
    if memory.sent.pop(topic, None) or outdated:
        memory.unsent = [each for each in memory.unsent if each not in outdated]
        memory.keep(folder)


def _fault(message: Message, address: str, why: str) -> str:
    return f'The message "{as_text(message.title)}" was not sent to {address}: {why}.'


def _services(settings: NotifySettings) -> Iterator[tuple[str, Any]]:
    """Each address by a name that gives nothing away, with its service or else what is wrong."""
    from apprise import Apprise
    from apprise.utils.parse import parse_urls

    # Its log quotes addresses, and Prefect would pass that on.
    logging.getLogger("apprise").disabled = True
    groups = {"notify.urls": [url.get_secret_value() for url in settings.urls]}
    if settings.urls_env:
        groups["notify.urls_env"] = parse_urls(os.environ.get(settings.urls_env, ""))
        if not groups["notify.urls_env"]:
            yield "notify.urls_env", "the environment variable that it names is not set"
    for key, urls in groups.items():
        for number, url in enumerate(urls, 1):
            service = None
            with suppress(Exception):
                service = Apprise.instantiate(url)
            if service and "socket_read_timeout" not in vars(service):  # as ?rto= would set it
                service.socket_read_timeout = max(ANSWER_SECONDS, service.socket_read_timeout)
            kind = f" ({service.service_name})" if service else ""
            yield f"address {number} of {key}{kind}", service or "Apprise does not understand it"


def _deliver(service: Any, message: Message) -> str:
    """Nothing, or why it failed. A service that refuses the attachments still gets the text."""
    from apprise import Apprise, NotifyFormat, NotifyType
    from apprise.plugins.email import NotifyEmail
    from apprise.plugins.workflows import NotifyWorkflows

    if isinstance(service, str):
        return service
    kinds = {"planned": NotifyType.SUCCESS, "failed": NotifyType.FAILURE, None: NotifyType.INFO}
    kind = kinds.get(message.occasion, NotifyType.WARNING)
    title = printable(as_text(message.title)).replace("\n", " ")
    body = printable(as_text("\n\n".join(filter(None, message.paragraphs))))
    if isinstance(service, NotifyWorkflows):  # Teams takes a single line break for a space
        body = re.sub("\n+", "\n\n", body)
    # E-mail has the one limit for connecting and for each answer.
    is_mail = isinstance(service, NotifyEmail)
    limit = service.socket_connect_timeout if is_mail else service.socket_read_timeout
    files = [Path(file).as_uri() for file in message.attachments if service.attachment_support]
    for attach in [files, None] if files else [None]:
        started = time.monotonic()
        with suppress(Exception):  # whose text may quote the address
            if Apprise(service).notify(body, title, kind, NotifyFormat.TEXT, attach=attach):
                return ""
        if time.monotonic() - started >= min(ANSWER_SECONDS, limit):
            return REFUSED if is_mail and not _takes_connections(service) else UNCONFIRMED
    return REFUSED


def _takes_connections(mail: Any) -> bool:
    try:
        socket.create_connection((mail.smtp_host, mail.port), mail.socket_connect_timeout).close()
    except OSError:
        return False
    return True
