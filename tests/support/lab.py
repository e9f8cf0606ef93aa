"""Real FRR routers, each in a network namespace of its own, with documentation addresses only."""

import json
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

DAEMONS = Path("/usr/lib/frr")
ROUTERS = {f"r{number}": number for number in range(1, 8)}
# Two routers, the metric from each, and Mbit/s. There are parallel links, ties, and an asymmetric metric.
CABLES = [
    ("r1", "r2", 10, 10, 10_000),
    ("r1", "r2", 10, 10, 10_000),
    ("r2", "r3", 10, 10, 10_000),
    ("r3", "r4", 10, 25, 10_000),
    ("r4", "r5", 10, 10, 10_000),
    ("r5", "r6", 10, 10, 10_000),
    ("r6", "r1", 10, 10, 10_000),
    ("r1", "r4", 30, 30, 40_000),
    ("r2", "r5", 15, 15, 2_500),
    ("r2", "r5", 40, 40, 10_000),
]
SEGMENT = {"r3": 10, "r6": 20, "r7": 5}  # a broadcast segment, and each router's metric to it


def why_no_lab():
    if os.geteuid():
        return "network namespaces need root"
    if not (DAEMONS / "zebra").exists() or not shutil.which("ip"):
        return "the packages frr and iproute2 are not installed"
    if subprocess.run(["unshare", "--net", "true"], check=False).returncode:
        return "this machine allows no network namespaces"
    return None


def loopback(router):
    return f"192.0.2.{ROUTERS[router]}"


def interfaces():
    """Each as its router, name, address, metric and speed. The two ends of a cable are next to each other."""
    for place, (near, far, there, back, speed) in enumerate(CABLES):
        yield near, f"eth{place}", f"198.51.100.{4 * place + 1}/30", there, speed
        yield far, f"eth{place}", f"198.51.100.{4 * place + 2}/30", back, speed
    for router, metric in SEGMENT.items():
        yield router, "lan0", f"203.0.113.{ROUTERS[router]}/24", metric, 10_000


def run(*command):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, timeout=60)
    assert result.returncode == 0, result
    return result.stdout


def eventually(read, expected, seconds=90):
    """Wait until the routers have converged on something."""
    deadline = time.monotonic() + seconds
    while (found := read()) != expected and time.monotonic() < deadline:
        time.sleep(0.3)
    assert found == expected


class Lab:
    def __init__(self, protocol):
        self.protocol, self.processes, self.namespaces = protocol, [], []
        self.folder = Path(tempfile.mkdtemp(prefix="lab"))  # the daemons drop root, so they need their own
        self.folder.chmod(0o755)

    def namespace(self, router):
        return f"{self.folder.name}-{router}"

    def ip(self, router, command):
        return run("ip", "-n", self.namespace(router), *command.split())

    def vtysh(self, router, *arguments):
        return run("vtysh", "--vty_socket", self.folder / router, "--config_dir", self.folder, *arguments)

    def show(self, router, what):
        return self.vtysh(router, "-c", f"show {what}")

    def load(self, router, text):
        (path := self.folder / "change.conf").write_text(text)
        assert "%" not in self.vtysh(router, "-f", path)  # as every complaint starts

    def next_hops(self):
        """From each router to each other: the interfaces, each with the neighbour's address."""
        hops = {}
        for router in ROUTERS:
            routes = json.loads(self.show(router, "ip route json"))
            for target in ROUTERS.keys() - {router}:
                chosen = [
                    route for route in routes.get(f"{loopback(target)}/32", []) if route.get("selected")
                ]
                hops[router, target] = {
                    (hop["interfaceName"], hop["ip"]) for r in chosen for hop in r["nexthops"]
                }
        return hops

    def start(self):
        (self.folder / "vtysh.conf").touch()
        for name in [*ROUTERS, "switch"]:
            run("ip", "netns", "add", self.namespace(name))
            self.namespaces.append(self.namespace(name))
        for place, (near, far, *_) in enumerate(CABLES):
            self.ip(near, f"link add eth{place} type veth peer name eth{place} netns {self.namespace(far)}")
        self.ip("switch", "link add lan up type bridge")
        for router in SEGMENT:
            self.ip(router, f"link add lan0 type veth peer name {router} netns {self.namespace('switch')}")
            self.ip("switch", f"link set {router} master lan up")
        for router, name, address, *_ in [*interfaces(), *((r, "lo", f"{loopback(r)}/32") for r in ROUTERS)]:
            self.ip(router, f"address add {address} dev {name}")
            self.ip(router, f"link set {name} up")
        for daemon in "zebra", f"{self.protocol}d", "pathd":
            for router in ROUTERS:
                self._start_daemon(router, daemon)
            eventually(lambda name=daemon: len(list(self.folder.glob(f"*/{name}.vty"))), len(ROUTERS), 20)
        for router in ROUTERS:
            self.load(router, self._ospf(router) if self.protocol == "ospf" else self._isis(router))

    def _start_daemon(self, router, daemon):
        (home := self.folder / router).mkdir(exist_ok=True)
        shutil.chown(home, "frr", "frr")
        (home / "start.conf").write_text(f"hostname {router}\n")
        files = [
            "-f",
            home / "start.conf",
            "-i",
            home / f"{daemon}.pid",
            "-z",
            home / "zserv.api",
            "--vty_socket",
            home,
        ]
        command = ["ip", "netns", "exec", self.namespace(router), DAEMONS / daemon, *files, "--vty_port", "0"]
        self.processes.append(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))

    def _ospf(self, router):
        lines = ["router ospf", f"ospf router-id {loopback(router)}", "timers throttle spf 50 50 200"]
        lines += ["timers throttle lsa all 100", "timers lsa min-arrival 0", "exit"]
        lines += ["interface lo", "ip ospf area 0", "exit"]
        for _, name, _, metric, _ in (each for each in interfaces() if each[0] == router):
            lines += [
                f"interface {name}",
                "ip ospf hello-interval 1",
                "ip ospf dead-interval 6",
                f"ip ospf cost {metric}",
            ]
            lines += ["ip ospf network point-to-point"] * (name != "lan0") + ["ip ospf area 0", "exit"]
        return "\n".join([*lines, ""])

    def _isis(self, router):
        number = ROUTERS[router]
        # System IDs run against the host names, so that no reader can match the two by luck.
        lines = ["router isis core", "lsp-gen-interval 1", "spf-interval 1", "is-type level-2-only"]
        lines += [f"net 49.0001.0000.0000.{9 - number:04}.00", "segment-routing on"]
        lines += [f"segment-routing prefix {loopback(router)}/32 index {number}", "exit"]
        lines += ["interface lo", "ip router isis core", "isis passive", "exit"]
        for _, name, _, metric, _ in (each for each in interfaces() if each[0] == router):
            lines += [
                f"interface {name}",
                "ip router isis core",
                "isis hello-interval 1",
                f"isis metric {metric}",
            ]
            lines += ["isis network point-to-point"] * (name != "lan0") + ["exit"]
        return "\n".join([*lines, ""])

    def stop(self):
        for process in self.processes:
            process.kill()
            process.wait()
        for namespace in self.namespaces:
            run("ip", "netns", "delete", namespace)
        shutil.rmtree(self.folder)
