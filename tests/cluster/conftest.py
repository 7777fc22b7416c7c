"""A one-node SLURM of the tests' own, on loopback."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from support import environment
from sweeps.sweeping import wait_until


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def configuration(home):
    host = socket.gethostname().split(".")[0]
    # The daemons bind to the address of the host's name.
    assert socket.gethostbyname(socket.gethostname()).startswith("127."), (
        f"{host} must resolve to loopback. Run these tests by `make test-cluster`."
    )
    return f"""
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={free_port()}
SlurmdPort={free_port()}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={getpass.getuser()}
SlurmdUser={getpass.getuser()}
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
MpiDefault=none
ReturnToService=2
MailProg=/bin/true
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=test Nodes=ALL Default=YES MaxTime=INFINITE State=UP
"""


class Slurm:
    def __init__(self, home):
        inherited = {k: v for k, v in environment().items() if not k.startswith("SLURM")}
        self.environment = inherited | {"SLURM_CONF": str(home / "slurm.conf")}

    def __call__(self, *words, check=True, **options):
        words, env = list(map(str, words)), self.environment | options.pop("env", {})
        done = subprocess.run(
            words, env=env, capture_output=True, text=True, timeout=300, **options
        )
        assert done.returncode == 0 or not check, done.stderr
        return done

    def submit(self, folder, *words, **options):
        return self("sbatch", "--parsable", *words, cwd=folder, **options).stdout.strip()

    def jobs(self, number):
        """The fields of a job, or of each part of an array."""
        lines = self("scontrol", "--oneliner", "show", "job", number).stdout.splitlines()
        return [dict(word.partition("=")[::2] for word in line.split()) for line in lines]

    def finish(self, number):
        """Wait for a job's end, and spare it the two minutes that a requeued one is held back."""

        def has_ended():
            queued = self("squeue", "--noheader", "--array", "--format=%F %i %r").stdout
            own = [line.split() for line in queued.splitlines() if line.split()[0] == number]
            for _, name, reason in own:
                if reason == "BeginTime":
                    # slurmd refuses a job that starts in the second in which it was revoked.
                    time.sleep(3)
                    self("scontrol", "update", f"JobId={name}", "StartTime=now", check=False)
            return not own

        wait_until(has_ended, 600)
        return self.jobs(number)


@pytest.fixture(scope="session")
def slurm():
    # munged wants a folder that all can reach, which pytest's own is not.
    home, daemons = Path(tempfile.mkdtemp(prefix="slurm-")), []
    home.chmod(0o755)
    for name in ("state", "spool"):
        (home / name).mkdir()
    (home / "slurm.conf").write_text(configuration(home))
    (home / "munge.key").touch(0o600)
    (home / "munge.key").write_bytes(os.urandom(128))
    cluster = Slurm(home)

    def start(name, *options):
        program = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
        assert program, f"{name} is not installed. Run these tests by `make test-cluster`."
        daemons.append(subprocess.Popen([program, *options], env=cluster.environment, cwd=home))

    try:
        files = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
        start("munged", "--foreground", *(f"--{o}={home}/munge.{f}" for o, f in files.items()))
        wait_until((home / "munge.socket").exists, 30)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_until(lambda: cluster("sinfo", "-ho%t", check=False).stdout.strip() == "idle", 60)
        yield cluster
        cluster("scancel", "--partition=test")
        wait_until(lambda: not cluster("squeue", "--noheader").stdout, 60)
    finally:
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait()
        shutil.rmtree(home)
