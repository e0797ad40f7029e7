"""Sends a message through Apprise, or through a Prefect block that the user has set up."""

import re
import tomllib

from pydantic import TypeAdapter

from lifetab.flows.ingest.transfers import silenced
from lifetab.flows.operating_settings import Recipients
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.workspace import Workspace

_SETTING = re.compile(r"""^[ \t]*notify\s*=\s*(\[(?:"[^"\n]*"|'[^'\n]*'|[^\]])*\]|.*)""", re.MULTILINE)


def recipients_of(workspace: Workspace) -> tuple[str, ...]:
    """The setting `notify`, even from settings with a fault elsewhere, which is one thing to be told of."""
    try:
        text = workspace.settings.read_text("utf-8-sig", "replace")
        try:
            written = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            written = tomllib.loads(found[0]) if (found := _SETTING.search(text)) else {}
        return TypeAdapter(Recipients).validate_python(written.get("notify", ()))
    except (OSError, ValueError):
        return ()


def send(recipients: tuple[str, ...], title: str, body: str) -> list[str]:
    """Gives a sentence for each recipient that was not reached. A URL is named by its scheme alone."""
    failures = []
    for number, recipient in enumerate(recipients, 1):
        scheme, is_url, _ = recipient.partition("://")
        try:
            with silenced("apprise"):
                (_through_apprise if is_url else _through_block)(recipient, title, body)
        except Exception as error:  # A block can raise anything, with its secrets in the message.
            reason = str(error) if isinstance(error, LifetabError) else f"it raised {type(error).__name__}"
            failures.append(f"Recipient {number} of `notify` ({scheme}) was not notified: {reason}.")
    return failures


def _through_apprise(url: str, title: str, body: str) -> None:
    import apprise

    sender = apprise.Apprise()
    if not sender.add(url):
        raise LifetabError("Apprise does not understand its URL")
    # Declared as plain text, users' text is escaped for services that take HTML.
    if not sender.notify(body, title, apprise.NotifyType.WARNING, apprise.NotifyFormat.TEXT):
        raise LifetabError("it cannot be reached, or declined the message")


def _through_block(slug: str, title: str, body: str) -> None:
    import lifetab.flows.engines.prefect_defaults  # noqa: F401

    # isort: split
    from prefect.blocks.abstract import NotificationBlock
    from prefect.blocks.core import Block

    try:
        block = Block.load(slug)
    except ValueError:
        raise LifetabError("Prefect has no such block; `prefect block ls` lists them") from None
    if not isinstance(block, NotificationBlock):
        raise LifetabError("that block sends no notifications")
    with block.raise_on_failure():
        block.notify(body, title)  # type: ignore[unused-coroutine]
