"""Uploading 100,000 demands, beside reading the same rows with the csv module and nothing more."""

import csv
import io
import time
from statistics import median

from benchmarks.turnaround import deployed
from netfront.problems.routing.generate import generate
from tests.support.files import workbook

DEMANDS, TURNS = 100_000, 5


def main() -> None:
    job = generate(nodes=320, demands=DEMANDS)
    rows = [
        ["from", "to", "Mbps"],
        *([d["source"], d["target"], d["bandwidth"] + 0.25] for d in job["problem"]["demands"]),
    ]
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    files = {"CSV": text.encode(), "xlsx": workbook(traffic=rows)}
    began = time.perf_counter()
    list(csv.DictReader(io.StringIO(text)))
    peer = time.perf_counter() - began
    print("| file | seconds | times csv.DictReader |\n|---|--:|--:|")
    with deployed("embedded") as service:
        path = f"/v1/networks/{service.api.create('/v1/networks', job['network'])['id']}/traffic/import"
        for kind, content in files.items():
            turns = []
            for _ in range(TURNS):
                began = time.perf_counter()
                stored = service.api.post(path, files={"file": content}).raise_for_status().json()
                turns.append(time.perf_counter() - began)
            seconds = median(turns)
            print(f"| {kind}, {stored['demand_count']:,} demands | {seconds:.1f} | {seconds / peer:.0f} |")


if __name__ == "__main__":
    main()
