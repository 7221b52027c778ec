from pathlib import Path

import click

import nemodb
from nemodb.cli.terminal import echo


@click.command("report")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path())
@click.option(
    "-o",
    "--output",
    type=click.Path(),
    metavar="PAGE.html",
    help="The page to write. By default it is named after the first FILE.",
)
def command(files: tuple[str, ...], output: str | None) -> None:
    """Show results as one web page that works offline.

    If you name several files, the page compares them with the first. If you name a sweep's folder or its
    summary.sqlite, the page shows how its runs differ. Solve with `--save all` to get every chart.

    \b
    Example:
      nemodb report base.sqlite policy.sqlite -o comparison.html
    """
    from nemodb.report.spread import summary_file

    first = Path(files[0])
    page = nemodb.write_report(
        files, output or (first / "report.html" if first.is_dir() else first.with_suffix(".html"))
    )
    for file in files:
        if not summary_file(Path(file)) and nemodb.info(file).stale:
            echo(
                f"The inputs of {file} have changed since it was solved, so the page shows the earlier plan.", err=True
            )
    if page.suffix.lower() not in (".html", ".htm"):
        echo(f"{page} is a web page whatever its name, so a browser may need it to end in .html.", err=True)
    echo(f"Wrote {page}. Open it in a browser.")
