"""A base class that lets a released named tuple gain fields without breaking its users."""

from typing import TYPE_CHECKING, Any


class Extended:
    """A mixin for a named tuple that has gained fields since it was released.

    The new fields are attributes but not items, as in `os.stat_result`, so unpacking still works. A
    subclass gives their defaults as class attributes, and stores only what differs from those.
    """

    if not TYPE_CHECKING:

        def __init_subclass__(cls) -> None:
            # The released class lists its fields among its own attributes, so the subclass must.
            for field in cls._fields:
                setattr(cls, field, getattr(cls, field))

        def _asdict(self) -> dict[str, Any]:
            return super()._asdict() | vars(self)

        def _replace(self, **changes: Any) -> Any:
            return type(self)(**self._asdict() | changes)

        def __eq__(self, other: object) -> bool:
            same = tuple.__eq__(self, other)
            return vars(self) == getattr(other, "__dict__", {}) if same is True else same

        def __ne__(self, other: object) -> bool:
            return not self == other

        __hash__ = tuple.__hash__

        def __setattr__(self, name: str, value: object) -> None:
            raise AttributeError(f"{name} cannot be set. Use _replace.")

        def __repr__(self) -> str:
            fields = ", ".join(f"{name}={value!r}" for name, value in self._asdict().items())
            return f"{type(self).__name__}({fields})"
