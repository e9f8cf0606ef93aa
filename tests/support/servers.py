"""Real, throwaway servers on loopback: PostgreSQL, Redis, and Netfront's own processes."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import psycopg

from app.settings import Settings
from app.store.database import connect
from app.store.schema import migrate

NETFRONT = Path(sys.executable).with_name("netfront")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_for(condition, seconds=120):
    """It asks less and less often, since polling would take the cores from what it is waiting for."""
    deadline = time.monotonic() + seconds
    pause = 0.02
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(pause)
        pause = min(pause * 1.3, 0.25)
    return result


def find_program(name):
    """Debian keeps PostgreSQL's programs, and those for administrators, off a user's path."""
    newest_first = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    return shutil.which(
        name, path=os.pathsep.join(map(str, [*newest_first, os.environ["PATH"], "/usr/sbin"]))
    )


def program(name):
    found = find_program(name)
    assert found, f"this needs {name}; CONTRIBUTING.md says what to install"
    return found


def server_folder(name):
    """A new folder, and Popen's arguments for the user who owns it. Some servers refuse to run as root."""
    folder = Path(tempfile.mkdtemp(prefix=f"netfront-{name}-"))
    if os.geteuid() != 0:
        return folder, {}
    shutil.chown(folder, "nobody")
    return folder, {"user": "nobody"}


class Postgres:
    def __init__(self):
        self.folder, self.identity = server_folder("postgres")
        self.port = free_port()
        self._run(
            "initdb", "--username=netfront", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"
        )
        self.start()

    def _run(self, name, *arguments):
        command = [program(name), "--pgdata", self.folder / "data", *arguments]
        subprocess.run(command, check=True, cwd=self.folder, stdout=subprocess.DEVNULL, **self.identity)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -c unix_socket_directories=''"
        self._run("pg_ctl", "start", "--wait", "--log", self.folder / "log", "-o", options)

    def stop(self):
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    @contextmanager
    def paused(self):
        """Its sockets stay open and say nothing, as in a failover."""
        server = psutil.Process(int((self.folder / "data" / "postmaster.pid").read_text().split()[0]))
        server.suspend()  # first, so that it starts no further process
        signal_family(server, signal.SIGSTOP)
        try:
            yield
        finally:
            signal_family(server, signal.SIGCONT)

    def new_database(self):
        server, name = f"postgresql://netfront@127.0.0.1:{self.port}", f"test_{uuid.uuid4().hex}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)


class Redis:
    def __init__(self, *options, port_option="--port"):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}"
        self.options = [*options, port_option, str(self.port)]
        self.start()

    def start(self):
        command = [program("redis-server"), "--bind", "127.0.0.1", "--save", "", *self.options]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        wait_for(lambda: is_listening(self.port))

    def stop(self):
        self.process.kill()
        self.process.wait()


class Client(httpx.Client):
    def __init__(self, port, **options):
        super().__init__(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False, **options)

    def read(self, path, **parameters):
        return self.get(path, params=parameters or None).raise_for_status().json()

    def create(self, path, document):
        reply = self.post(path, json=document)
        assert reply.is_success, reply.text
        return reply.json()

    def submit(self, job, **search):
        return self.create("/v1/jobs", job | {"search": search or job["search"]})["id"]

    def wait_until(self, job_id, condition):
        return wait_for(lambda: condition(job := self.read(f"/v1/jobs/{job_id}")) and job, seconds=240)

    def searching(self, job_id):
        return self.wait_until(job_id, lambda job: job["phase"] == "searching")

    def ended(self, job_id):
        return self.wait_until(job_id, lambda job: job["status"] not in ("queued", "running"))

    def front(self, job_id):
        return self.read(f"/v1/jobs/{job_id}/solutions", limit=1000)["items"]


class Deployment:
    """Netfront as an operator starts it. Keyword arguments are NETFRONT_* settings."""

    def __init__(self, folder, program=NETFRONT, **settings):
        self.folder, self.program, self.port = folder, program, free_port()
        self.settings = {"data_dir": folder / "data", "warm_up": False, "workers": 1} | settings
        self.log = folder / "log"
        self.variables = {}
        self.processes = []
        self.api = Client(self.port)

    @property
    def engine(self):
        return connect(Settings(**self.settings).store_url)

    def environment(self):
        settings = {f"NETFRONT_{name.upper()}": str(value) for name, value in self.settings.items()}
        return os.environ | self.variables | settings

    def load_first(self, source):
        """Have each of its Python processes run some source as it starts."""
        (self.folder / "site").mkdir()
        (self.folder / "site" / "sitecustomize.py").write_text(source)
        self.variables["PYTHONPATH"] = str(self.folder / "site")
        return self

    def logged(self, message, job_id=None):
        entries = (json.loads(line) for line in self.log.read_text().split("\n")[:-1] if line.startswith("{"))
        return [e for e in entries if e["message"].startswith(message) and job_id in (None, e.get("job_id"))]

    def worker_of(self, job_id, attempt=1):
        """The process that runs a job's n-th attempt, once it has begun."""
        return psutil.Process(wait_for(lambda: self.logged("job started", job_id)[attempt - 1 :])[0]["pid"])

    def finish(self, job_id):
        """End a long job, which must then have one whole front, stored once."""
        self.api.searching(job_id)
        self.api.post(f"/v1/jobs/{job_id}/cancel")
        job = self.api.ended(job_id)
        assert job["solution_count"] == len(self.api.front(job_id)) > 0
        assert len(wait_for(lambda: self.logged("job finished", job_id))) == 1
        return job

    def run(self, *arguments):
        command = [self.program, *arguments]
        return subprocess.run(
            command, env=self.environment(), cwd=self.folder, capture_output=True, text=True, timeout=240
        )

    def start(self, *arguments):
        with self.log.open("a") as log:
            process = psutil.Popen(
                [self.program, *arguments],
                env=self.environment(),
                cwd=self.folder,
                stdout=log,
                stderr=log,
                process_group=0,
            )
        self.processes.append(process)
        return process

    def serve(self):
        self.server = self.start("serve", "--port", str(self.port))
        wait_for(lambda: is_listening(self.port) or self.server.poll() is not None)
        assert self.server.poll() is None, self.log.read_text()
        return self

    def launch(self):
        """Whatever these settings call for: the embedded service, or migration, API and one worker."""
        if "database_url" in self.settings:
            migrate(self.engine)
            self.engine.dispose()
        if "broker_url" in self.settings:
            self.worker = self.start("worker")
        return self.serve()

    @contextmanager
    def writes_held_off(self):
        """On SQLite, no other process is in mid-write meanwhile."""
        with self.engine.begin() as db:
            if db.dialect.name == "sqlite":
                db.exec_driver_sql("BEGIN IMMEDIATE")
            yield

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.api.close()
        for process in self.processes:
            if process.poll() is None:
                signal_family(process, signal.SIGKILL)
            process.wait()


def signal_family(process, number):
    """Signal a process and all that it started, as the loss of their host would."""
    for member in [process, *process.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            member.send_signal(number)
