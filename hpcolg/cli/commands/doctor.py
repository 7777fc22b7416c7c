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
    from hpcolg.cli.diagnosis import diagnose

    problems = []
    for diagnosis in diagnose():
        if launch().rank == 0:
            click.echo(f"{diagnosis.verdict:8}{diagnosis.topic + ':':15}{diagnosis.fact}")
            if diagnosis.remedy:
                click.echo(f"{'':23}{diagnosis.remedy}")
        if diagnosis.verdict == "problem":
            problems.append(diagnosis.topic)
    if problems:
        raise InputError(f"a job that is started this way will fail. See {problems[0]} above.")
