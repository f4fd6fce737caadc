"""`coverprobe replay`."""

from typing import Annotated

import typer

from .output import Exit, say, say_json, warn


def replay(
    log: Annotated[
        str,
        typer.Argument(
            metavar="LOG",
            help="From `estimate --log` or /jobs/ID/export; - for standard input.",
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the recomputed result.")] = False,
) -> None:
    """Work out a job's result again from its log alone, and check that it is the recorded one."""
    import asyncio

    from ..jobs import report
    from ..jobs.export import read_export, recompute
    from .progress import busy
    from .source import seekable

    with seekable(log) as path, path.open("rb") as file, busy("Replaying the log"):
        job, lines = read_export(file)
        result = asyncio.run(recompute(job, lines))
    if as_json:
        say_json(result)
    else:
        say(report.answer(result, job.request.confidence))
    for caveat in report.caveats(result):
        warn(caveat)

    recorded, replayed = job.result.model_dump() if job.result else {}, result.model_dump()
    # Warnings may speak of the store and the clock, which a replay has neither of.
    differing = [k for k in replayed if k != "warnings" and replayed[k] != recorded[k]]
    if differing:
        say(f"This does not match the result recorded for job {job.id}:", err=True)
        for name in differing:
            say(f"  {name}: recorded {recorded[name]}, replayed {replayed[name]}", err=True)
        say("The file was changed, or comes from another release of coverprobe.", err=True)
        raise typer.Exit(Exit.MISMATCH)
    say(f"This matches the result recorded for job {job.id}.", err=as_json)
