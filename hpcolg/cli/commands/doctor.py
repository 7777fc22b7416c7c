"""hpcolg doctor"""

import click

from hpcolg.errors import InputError
from hpcolg.parallel.launcher import launch


@click.command()
def doctor() -> None:
    """Check the MPI library, launcher, HDF5, threads and cache.

    Run it as you would a job: alone, under mpirun, or under srun. A note costs speed at most. A
    problem would stop that job, and gives exit status 2.
    """
    from hpcolg.cli.diagnosis import findings

    problems = []
    for finding in findings():
        if launch().rank == 0:
            click.echo(f"{finding.verdict:8}{finding.topic + ':':15}{finding.fact}")
            if finding.remedy:
                click.echo(f"{'':23}{finding.remedy}")
        if finding.verdict == "problem":
            problems.append(finding.topic)
    if problems:
        raise InputError(f"a job that is started this way will fail. See {problems[0]} above.")
