"""Help that is wrapped only at blanks. click would also break a flag such as --electron-tau at its hyphen."""

from collections.abc import Iterable

import click

_UNBREAKABLE_HYPHEN = "\N{NON-BREAKING HYPHEN}"


def _protected(text: str) -> str:
    return text.replace("-", _UNBREAKABLE_HYPHEN)


class _Formatter(click.HelpFormatter):
    def write_text(self, text: str) -> None:
        super().write_text(_protected(text))

    def write_dl(self, rows: Iterable[tuple[str, str]], col_max: int = 30, col_spacing: int = 2) -> None:
        super().write_dl([(term, _protected(text)) for term, text in rows], col_max, col_spacing)

    def getvalue(self) -> str:
        return super().getvalue().replace(_UNBREAKABLE_HYPHEN, "-")


class WholeWordsContext(click.Context):
    formatter_class = _Formatter
