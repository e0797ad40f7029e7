"""Inputs by URL: each becomes files in the workspace, which are then offered like any other."""

import json
import os
import re
import threading
import time
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from lifetab.flows.ingest.addresses import Address
from lifetab.flows.ingest.transfers import Transfer, silenced
from lifetab.flows.job import Job, Link, Offer
from lifetab.raw.reading import InputError
from lifetab.raw.settings import described_file, settings_path
from lifetab.warehouse.sources import fingerprint
from lifetab.warehouse.workspace import write_atomically

_VARIABLE = re.compile(r"\$\{(\w+)\}")


def links_of(job: Job) -> list[Link]:
    """Those of the request, or with the inbox those of the settings."""
    if not job.request.reads_inbox:
        return list(job.request.links)
    return [
        Link(source.url, settings=_toml(source.model_dump(mode="json", exclude_unset=True, exclude={"url"})))
        for source in job.settings.sources
    ]


def _toml(settings: dict[str, Any]) -> str:
    def pair(name: str, value: Any) -> str:
        if isinstance(value, dict):
            return (
                f"{json.dumps(name, ensure_ascii=False)} = {{{', '.join(map(pair, value, value.values()))}}}"
            )
        return " = ".join(json.dumps(part, ensure_ascii=False) for part in (name, value))

    return "\n".join(map(pair, settings, settings.values()))


def fetch(job: Job, link: Link) -> list[Offer] | str:
    """The files at a link, or why they cannot be had."""
    shown = Address(link.url).public
    try:
        address = Address(_with_variables(link.url) if job.request.reads_inbox else link.url)
        if not address.parts:
            raise InputError(
                "this is not a plain URL. Write @ / ? and # in a password as %40 %2F %3F and %23"
            )
        folder = job.workspace.downloads / fingerprint([shown, link.settings])
        copies = _copies_in_time(address, folder, job.settings.fetch_megabytes, job.settings.fetch_seconds)
    except InputError as error:
        reason = str(error).rstrip(".")
        for secret in filter(None, map(os.environ.get, _VARIABLE.findall(link.url))):
            reason = reason.replace(secret, "…")
        return f"{shown} cannot be fetched: {reason}."
    offers = [Offer(copy, link.options, origin=origin) for copy, origin in copies.items()]
    if address.url != link.url:
        # What a variable holds is secret, wherever in the URL it stands.
        offers = [replace(o, origin=str(o.origin).replace(address.public, shown, 1)) for o in offers]
    data = [offer for offer in offers if described_file(offer.path) not in copies]
    for offer in data:
        if link.settings:
            write_atomically(settings_path(offer.path), link.settings)
        elif settings_path(offer.path) not in copies:
            settings_path(offer.path).unlink(missing_ok=True)
    return data


def _with_variables(url: str) -> str:
    try:
        return _VARIABLE.sub(lambda variable: os.environ[variable[1]], url)
    except KeyError as name:
        raise InputError(f"the environment has no variable {name.args[0]}. Set it") from None


def _copies_in_time(address: Address, folder: Path, megabytes: float, seconds: float) -> dict[Path, str]:
    """In a thread that can be left behind, since not every kind of storage has a time limit of its own."""
    transfer = Transfer(address, folder, int(megabytes * 1e6), time.monotonic() + seconds)
    answers: SimpleQueue[dict[Path, str] | Exception] = SimpleQueue()

    def work() -> None:
        try:
            answers.put(transfer.copies())
        except Exception as error:  # Each kind of storage has errors of its own.
            answers.put(error)

    with silenced("httpx"), silenced("httpcore"), silenced("fsspec"):
        threading.Thread(target=work, daemon=True).start()
        try:
            answer = answers.get(timeout=seconds)
        except Empty:
            answer = TimeoutError()
    if isinstance(answer, dict):
        return answer
    if isinstance(answer, TimeoutError):
        raise InputError(
            f"it took more than {seconds:g} s. Try again, or raise fetch_seconds in the settings"
        )
    if isinstance(answer, FileNotFoundError):
        raise InputError("there is no such file. Check the address")
    reason = address.hidden_in(str(answer) or type(answer).__name__).rstrip(".")
    is_explained = isinstance(answer, InputError | ImportError)
    raise InputError(reason if is_explained else f"{reason}. Check the address and the connection")
