"""Messages that name a field, which the command line and the console each word in their own way."""

from typing import Self


class Message(str):
    """Text as the command line and Python show it, with the console's words for the same.

    Join it to other text with `+`, which keeps both wordings. An f-string would keep only the first.
    `field` is the name of the first option, or field of an entry, that it mentions.
    """

    on_page: str
    field: str | None

    def __new__(cls, text: str, on_page: str | None = None, field: str | None = None) -> Self:
        """Make a message. `on_page` and `field` default to those of `text`."""
        message = super().__new__(cls, text)
        message.on_page = page_wording(text) if on_page is None else on_page
        message.field = field or field_of(text)
        return message

    def __add__(self, other: str) -> str:
        return joined("", [self, other])

    def __radd__(self, other: str) -> str:
        return joined("", [other, self])


def page_wording(text: str) -> str:
    """Return the text as the console shows it. Plain text reads the same everywhere."""
    return text.on_page if isinstance(text, Message) else text


def field_of(text: str) -> str | None:
    """Return the name of the field that the text is about, or None if it mentions none."""
    return text.field if isinstance(text, Message) else None


def joined(separator: str, texts: list[str]) -> str:
    """Join texts as `str.join` does, but keep the console's wording of each."""
    if not any(isinstance(text, Message) for text in texts):
        return separator.join(texts)
    first_field = next(filter(None, map(field_of, texts)), None)
    return Message(separator.join(texts), separator.join(map(page_wording, texts)), first_field)


def replaced(text: str, old: str, new: str) -> Message:
    """Return the text with `old` replaced by `new` in both of its wordings."""
    return Message(text.replace(old, new), page_wording(text).replace(old, new), field_of(text))
