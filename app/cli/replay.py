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

    from .. import __version__
    from ..jobs import audit, report
    from ..jobs.export import read_export
    from .progress import busy
    from .source import seekable

    with seekable(log) as path, path.open("rb") as file, busy("Replaying the log"):
        job, lines = read_export(file)
        result = asyncio.run(audit.recompute(job, lines))
    differences = audit.differences(job, result)
    if as_json:
        say_json(result)
    if differences and audit.ran_differently(job):
        release = job.release or audit.FIRST_RELEASE
        if not as_json:
            say(f"As recorded, and not checked: {report.answer(job)}")
        say(
            f"Job {job.id} comes from another release of coverprobe, {release}, whose "
            f"{job.request.algorithm} works differently from that of {__version__}. Replay it "
            "with that release. --reuse can still go on from its answers.",
            err=True,
        )
        raise typer.Exit(Exit.MISMATCH)

    if not as_json:
        say(report.answer(job.model_copy(update={"result": result})))
    for caveat in report.caveats(result):
        warn(caveat)
    if differences:
        say(f"This does not match the result recorded for job {job.id}:", err=True)
        for name, (recorded, replayed) in differences.items():
            say(f"  {name}: recorded {recorded}, replayed {replayed}", err=True)
        say("The file was changed after it was written.", err=True)
        raise typer.Exit(Exit.MISMATCH)
    if job.earlier:
        warn(f"The job went on from the bounds of job {job.request.reuse}. Replay that one too.")
    say(f"This matches the result recorded for job {job.id}.", err=as_json)
