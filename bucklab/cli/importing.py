"""The command import."""

import re
from pathlib import Path
from typing import Annotated

import typer

from .output import print_note, print_table

Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook that holds the table.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The table's code page, such as cp1251.")]
Decimal = Annotated[str | None, typer.Option(metavar="MARK", help="The table's decimal mark: . or ,")]


def import_command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help=".csv, .tsv, .xlsx or .parquet", show_default=False)],
    factors: Annotated[str, typer.Option(metavar="A,B", help="The columns that are inputs.")],
    responses: Annotated[str, typer.Option(metavar="Y,Z", help="The columns that are results.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The new campaign's folder.")],
    categories: Annotated[str, typer.Option(metavar="A,B", help="Columns whose numbers are only labels.")] = "",
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Make a campaign of results from elsewhere, one run a row."""
    from ..importing import import_results

    results = import_results(
        file,
        _names(factors),
        _names(responses),
        out,
        categories=_names(categories),
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    columns = {name: data.attrs for name, data in results.data_vars.items() if data.attrs["role"] != "record"}
    print_table(
        ("column", "role", "kind", "unit"), ((name, a["role"], a["kind"], a["units"]) for name, a in columns.items())
    )
    typer.echo(f"Imported {results.sizes['run']} runs.")
    failed = results["error"].values[results["status"].values == "failed"]
    if len(failed):
        print_note(f"Stored as failed, for lack of a response: {len(failed)} of them. The first has {failed[0]}.")


def _names(text: str) -> list[str]:
    """A list such as "L,P(crl,crd)": a comma within brackets belongs to the name."""
    return [name.strip() for name in re.split(r",(?![^(\[]*[)\]])", text) if name.strip()]
