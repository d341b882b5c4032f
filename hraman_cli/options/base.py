"""An option, and a group of them. The flag, the Python parameter, the help and the header all follow from these."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, ClassVar, Generic

from hraman_cli.messages import InputError, MissingInput
from hraman_cli.options.kinds import Kind, Value
from hraman_cli.table import Card, Setting

OWN_HEADING = "Options"
_Derived = Callable[[Any], Setting | None]


@dataclass
class Option(Generic[Value]):
    """As an attribute of a group's instance, it is the checked value."""

    kind: Kind[Value]
    default: Value
    help: str
    metavar: str = ""
    short: str = ""
    label: str = ""  # what an error calls it, if not by its flag
    argument: bool = False  # the shell takes it without a flag
    required: bool = False
    implied: bool = False  # other options may rule it out, so Python's signature says None and not the default
    name: str = ""
    cards: list[tuple[str, str, _Derived | None]] = field(default_factory=list)

    def card(self, key: str, comment: str, value: _Derived | None = None) -> None:
        """Record it in the header: its value, or what a function makes of all the options. None gives no card."""
        self.cards.append((key, comment, value))

    def __set_name__(self, _group: type, name: str) -> None:
        self.name = name

    def __get__(self, _options: object, _group: type) -> Value:
        return self.default

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    @property
    def python_default(self) -> object:
        return None if self.implied or self.default == () else _plain(self.default)

    @property
    def python_type(self) -> str:
        return self.kind.python + " | None" * (self.python_default is None and not self.required)

    @property
    def full_help(self) -> str:
        shown = not self.required and self.default is not False and self.default not in (None, ())
        notes = "; ".join(
            filter(
                None,
                [
                    self.kind.limits,
                    "required" * (self.required and not self.argument),
                    f"default: {self.default}" * shown,
                ],
            )
        )
        return f"{self.help}  [{notes}]" if notes else self.help


def _plain(value: Any) -> Any:
    return value.value if isinstance(value, Enum) else value


class Options:
    """A subclass declares options as attributes, and a command's class inherits from the groups that it takes."""

    heading: ClassVar[str]  # in the help, of the options that this very class declares
    details: ClassVar[str] = ""
    examples: ClassVar[Sequence[str]] = ()

    def __init__(self, values: Mapping[str, object]) -> None:
        self._given: set[str] = set()
        self._declared = declared(self.__class__)
        for name, option in self._declared.items():
            if (value := values.get(name)) is None and option.required and not option.argument:
                wanted = option.metavar or "|".join(option.kind.choices)
                raise MissingInput(f"This table needs {option.flag} {wanted}. {option.help}")
            if value is not None or option.required:
                vars(self)[name] = checked = option.kind.parse(value, option.label or option.flag)
                self._given |= {name} if checked is not False else set()
        self.check()

    def check(self) -> None:
        """Refuse values that can't go together."""

    def given(self, *names: str) -> list[str]:
        """The flags of those options that the caller gave."""
        return [self._declared[name].flag for name in names if name in self._given]

    def refuse(self, reason: str, *names: str) -> None:
        if flags := self.given(*names):
            raise InputError(f"{' and '.join(flags)} {reason}.")

    def cards(self, *names: str) -> list[Card]:
        """The header cards of some options, or of all."""
        cards = []
        for name in names or self._declared:
            for key, comment, derive in self._declared[name].cards:
                if (value := derive(self) if derive else getattr(self, name)) is not None:
                    cards.append(Card(key, _plain(value), comment))
        return cards


def _own(group: type) -> dict[str, Option[object]]:
    return {name: option for name, option in vars(group).items() if isinstance(option, Option)}


def declared(group: type) -> dict[str, Option[object]]:
    """A group's options by name, those that it inherits first."""
    return {name: option for parent in reversed(group.__mro__) for name, option in _own(parent).items()}


def under_headings(*groups: type) -> dict[str, list[Option[object]]]:
    """The options of some groups as the help lists them: a command's own first."""
    sections: dict[str, list[Option[object]]] = {OWN_HEADING: []}
    for group in groups:
        for parent in group.__mro__:
            own = [option for name, option in _own(parent).items() if declared(group)[name] is option]
            sections.setdefault(vars(parent).get("heading", OWN_HEADING), [])[:0] = own
    return {heading: options for heading, options in sections.items() if options}
