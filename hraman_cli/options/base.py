"""An option, and a group of them.

An option is declared once, as an attribute of a group, which is a subclass of `Options`:

    class CloudOptions(Options):
        dust = Option(Number(0, 1e-15, "cm2"), 0.0, "Absorption by dust, per atom.", "SIGMA")
        dust.card("DUST", "[cm2] absorption per atom")

A command's class inherits from the groups that it takes. All else follows from those declarations:

    the flag --dust and its help      cli/command.py, which asks `under_headings` for the command's options
    the keyword `dust` in Python      api.py, in the same way
    the checked value                 `CloudOptions({"dust": "1e-21"}).dust` is a float
    the card in a table's header      `cards()`

The checked value works like this. `Options.__init__` parses each value that the caller gave, and stores it on the
instance under the option's name, where it hides the class's attribute. For any other name Python falls back on the
`Option`, whose `__get__` answers with the default. `__get__` is also what tells mypy the value's type.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, ClassVar, Generic, NamedTuple

from hraman_cli.messages import InputError, MissingInput
from hraman_cli.options.kinds import Kind, Value
from hraman_cli.table import Card, Setting

OWN_HEADING = "Options"
# A function of all a command's options. Their class doesn't exist yet where a card is declared, so it has no name here.
_Derived = Callable[[Any], Setting | None]


class _CardRule(NamedTuple):
    key: str
    comment: str
    derive: _Derived | None


@dataclass
class Option(Generic[Value]):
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
    card_rules: list[_CardRule] = field(default_factory=list)

    def card(self, key: str, comment: str, value: _Derived | None = None) -> None:
        """Record it in the header: its value, or what a function makes of all the options. None gives no card."""
        self.card_rules.append(_CardRule(key, comment, value))

    def __set_name__(self, _group: type, name: str) -> None:
        """Take the name of the attribute. Python calls this as it builds the group."""
        self.name = name

    def __get__(self, _options: object, _group: type) -> Value:
        return self.default

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    @property
    def python_default(self) -> object:
        if self.implied or self.default == ():
            return None
        return self.default.value if isinstance(self.default, Enum) else self.default

    @property
    def python_type(self) -> str:
        optional = self.python_default is None and not self.required
        return f"{self.kind.python} | None" if optional else self.kind.python

    @property
    def full_help(self) -> str:
        """The option's help, with its limits and its default."""
        notes = [self.kind.limits] if self.kind.limits else []
        if self.required:
            notes += [] if self.argument else ["required"]
        elif self.default is not False and self.default not in (None, ()):
            notes.append(f"default: {self.default}")
        return f"{self.help}  [{'; '.join(notes)}]" if notes else self.help


class Options:
    """A group of options, and as an instance their checked values."""

    heading: ClassVar[str]  # in the help, of the options that this very class declares
    details: ClassVar[str] = ""
    examples: ClassVar[Sequence[str]] = ()
    unlisted: ClassVar[Sequence[str]] = ()  # options that do nothing for this command, but that a release accepted

    _declared: ClassVar[dict[str, Option[object]]]

    def __init_subclass__(cls) -> None:
        cls._declared = {name: cls.adapted(option) for name, option in _in_force(cls).items()}

    def __init__(self, values: Mapping[str, object]) -> None:
        """Check and store the options.

        `values` holds what the caller gave, by the options' names. None stands for nothing.
        """
        self.take(values)
        self.check()

    def take(self, values: Mapping[str, object]) -> None:
        """Check each value by itself, and store it."""
        self._given: set[str] = set()
        for name, option in self._declared.items():
            value = values.get(name)
            if value is None and not option.required:
                continue
            if value is None and not option.argument:
                wanted = option.metavar or "|".join(option.kind.choices)
                raise MissingInput(f"This table needs {option.flag} {wanted}. {option.help}")
            checked = option.kind.parse(value, option.label or option.flag)
            setattr(self, name, checked)
            if checked is not False:  # a flag that is off was not given
                self._given.add(name)

    @classmethod
    def adapted(cls, option: Option[object]) -> Option[object]:
        """An option as this command takes it, where that differs from the way in which it was declared."""
        return option

    def check(self) -> None:
        """Refuse values that can't go together. Each group calls `super().check()`, so that each gets a turn."""

    def applies(self, name: str) -> bool:
        """Whether an option has any bearing on this table. One that has none gets no card in the header."""
        return True

    def given(self, *names: str) -> list[str]:
        """The flags of those options that the caller gave."""
        return [self._declared[name].flag for name in names if name in self._given]

    def refuse_if_given(self, reason: str, *names: str) -> None:
        """Raise an error if the caller gave any of the options with these names."""
        if flags := self.given(*names):
            raise InputError(f"{' and '.join(flags)} {reason}.")

    def cards(self, *names: str) -> list[Card]:
        """The header cards of some options, or of all."""
        cards = []
        for name in filter(self.applies, names or self._declared):
            for key, comment, derive in self._declared[name].card_rules:
                value = derive(self) if derive else getattr(self, name)
                if value is not None:
                    cards.append(Card(key, value.value if isinstance(value, Enum) else value, comment))
        return cards


def _own(group: type) -> dict[str, Option[object]]:
    """The options that this very class declares. `vars` gets at them without calling their `__get__`."""
    return {name: option for name, option in vars(group).items() if isinstance(option, Option)}


def _in_force(group: type) -> dict[str, Option[object]]:
    """A group's declarations by name, the inherited ones first. One that is declared again replaces its parent's."""
    found: dict[str, Option[object]] = {}
    for ancestor in reversed(group.__mro__):
        found |= _own(ancestor)
    return found


def declared(group: type[Options]) -> dict[str, Option[object]]:
    """A group's options by name, each as the group takes it."""
    return group._declared


def under_headings(*groups: type[Options]) -> dict[str, list[Option[object]]]:
    """The options of some groups as the help lists them: a command's own first."""
    sections: dict[str, list[Option[object]]] = {OWN_HEADING: []}
    for group in groups:
        in_force = _in_force(group)
        for ancestor in group.__mro__:
            heading = vars(ancestor).get("heading", OWN_HEADING)
            own = [declared(group)[name] for name, option in _own(ancestor).items() if in_force[name] is option]
            sections[heading] = own + sections.get(heading, [])  # a parent's options come before its child's
    return {heading: options for heading, options in sections.items() if options}
