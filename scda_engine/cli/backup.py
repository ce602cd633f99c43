"""Back up the dashboard's data while no server is using it."""

from pathlib import Path
from typing import Annotated

import typer

from scda_engine.cli.output import tell
from scda_engine.domain.errors import InputError


def backup(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The .zip to write.")],
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="Where districts and runs are kept.")] = None,
) -> None:
    """Back up the dashboard's districts, plans and links."""
    from tempfile import TemporaryDirectory

    import duckdb

    from scda_engine.locations import data_folder
    from scda_engine.store import files
    from scda_engine.store.failures import StoreError, explained

    folder = (data or data_folder()).resolve()
    if out.suffix.lower() != ".zip":
        raise InputError(f"A backup is a zip file. Give --out a name that ends in .zip, not {out.name}.")
    if not (folder / files.FILE_NAME).is_file():
        raise InputError(f"There is no {files.FILE_NAME} in {folder}. Name the dashboard's folder with --data.")
    try:
        claim = files.claim(folder)
    except StoreError as error:
        raise InputError(
            f'A server is using {folder}. Press "Download a backup" on its Districts page, or stop it first.'
        ) from error
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=out.parent) as scratch:
            files.put_in_place(files.zip_backup(folder, Path(scratch)), out)
    except (OSError, duckdb.Error) as error:
        # Only the copy is written, so a full disk is the one that was to hold it.
        cause = explained(error, folder, written=out.absolute().parent) or error
        raise InputError(f"{out} was not written. {cause}") from error
    finally:
        claim.release()
    tell([f"Wrote {out}. To restore it, unzip it into a new folder and give that to scda app --data."])
