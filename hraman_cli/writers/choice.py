"""Which writer serves each format."""

from hraman_cli.table import Table
from hraman_cli.writers import Format, Writer


def writer_for(name: str, table: Table, digits: int | None) -> Writer:
    """The writer of a format. Only that one is imported, which keeps the start quick."""
    match Format(name):
        case Format.ecsv:
            from hraman_cli.writers.ecsv import EcsvWriter

            return EcsvWriter(table, digits)
        case Format.fits:
            from hraman_cli.writers.fits import FitsWriter

            return FitsWriter(table, digits)
        case Format.csv:
            from hraman_cli.writers.csv import CsvWriter

            return CsvWriter(table, digits)
        case Format.txt:
            from hraman_cli.writers.txt import TxtWriter

            return TxtWriter(table, digits)
        case Format.vot:
            from hraman_cli.writers.vot import VotWriter

            return VotWriter(table, digits)
        case Format.table:
            from hraman_cli.writers.table import TableWriter

            return TableWriter(table, digits)
