"""Commands that write a district."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scda_engine.cli.options import Columns, DistrictPath, Sets, Tables, read
from scda_engine.cli.output import print_table, tell
from scda_engine.domain.errors import InputError

if TYPE_CHECKING:
    from scda_engine.domain.district import District

OutFolder = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.")]


def refuse_overwriting(path: Path, out: Path) -> None:
    if out.resolve() == path.resolve():
        raise InputError(f"--out {out} is the district itself, whose files would be lost. Choose another folder.")


def write(district: "District", out: Path) -> None:
    from scda_engine.domain.notices import district_notices
    from scda_engine.intake.clean import write_clean

    names = write_clean(district, out)
    tell([*district.left_out, *district_notices(district), f"Wrote {', '.join(names)} to {out}."])
    counts = {"schools": district.schools, "stops": district.stops, "yards": district.depots}
    print_table([{name: len(places) for name, places in counts.items()} | {"riders": district.students}])


def clean(
    path: DistrictPath, out: OutFolder, sets: Sets = None, columns: Columns = None, tables: Tables = None
) -> None:
    """Write a district as it was understood, in the clean spelling."""
    refuse_overwriting(path, out)
    write(read(path, sets, columns, tables), out)
