"""Installs from a folder of wheels at the oldest declared versions, and runs the main job there.

The commands that fill the folder and install from it are read from docs/install.md.
"""

import os
import platform
import re
import shlex
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parents[1]
OUTRIDER = "outrider-env/bin/outrider"

QUICK = "--effort 0.05 --threads 1"
FILES = "outrider-demo/villages.csv --roads outrider-demo/roads.geojson --depot Rivergate"
STUDY = 'classes = ["random"]\nsizes = [6]\ngraphs = 2\nalphas = [2]\n'
# Each command, with a file that it must write. With batteries, `plan` would compile carried drones.
JOBS = {
    f"demo {QUICK}": "outrider-demo/report.html",
    f"plan {FILES} --samples 2 --out plan {QUICK}": "plan/truck-1.gpx",
    "study tiny.toml --policy regretless --threads 2 --out study": "study/report.html",
}


def oldest_versions() -> list[str]:
    """Return a pin for each dependency, at its lower bound in pyproject.toml.

    A line with a marker needs no bound, since it only narrows another line for one platform.
    """
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    pins = []
    for line in project["dependencies"]:
        if bound := re.match(r"([\w-]+)>=([\d.]+)", line):
            pins.append(f"{bound[1]}=={bound[2]}")
        elif ";" not in line:
            sys.exit(f"pyproject.toml gives {line} no lower bound.")
    return pins


def constraints() -> Path:
    """Return pip's file of constraints: the oldest versions, where they have wheels."""
    if sys.version_info[:2] != (3, 11) or platform.machine() != "x86_64":
        print("NOT the oldest versions: some have wheels only for Python 3.11 on x86_64.")
        return ROOT / "constraints.txt"
    (path := Path("oldest.txt").resolve()).write_text("\n".join(oldest_versions()), "utf-8")
    return path


def documented(heading: str) -> list[list[str]]:
    """Return the commands of the first block under this heading of docs/install.md.

    They are changed to use this Python and this checkout.
    """
    section = (ROOT / "docs/install.md").read_text("utf-8").split(f"# {heading}\n")[1]
    ours = {"python3": sys.executable, ".": str(ROOT)}
    lines = re.findall(r"^\$ (.*)", section.split("```")[1], re.MULTILINE)
    return [[ours.get(word, word) for word in shlex.split(line)] for line in lines]


@contextmanager
def step(name: str) -> Iterator[None]:
    """Print the processor time that the child processes took, once the step has passed."""
    before = os.times()
    yield
    user, system = (os.times()[n] - before[n] for n in (2, 3))  # of the children
    print(f"USB stick: {name}: passed, in {user + system:.0f} s of CPU", flush=True)


def run(words: list[str], env: dict[str, str]) -> None:
    """Run a command, and exit with its output if it fails."""
    done = subprocess.run(words, env=env, capture_output=True, text=True, errors="replace")
    if done.returncode:
        sys.exit(f"USB stick: `{shlex.join(words)}` failed:\n{done.stdout}{done.stderr}")


def check_server(env: dict[str, str]) -> None:
    """Start the installed server, and exit unless it serves a page with a map."""
    command = [OUTRIDER, "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, env=env, stderr=subprocess.PIPE, text=True) as server:
        try:
            said = ""
            while not (address := re.search(r"Open (http://127\.0\.0\.1:\d+/)", said)):
                if not (line := server.stderr.readline()):
                    sys.exit(f"USB stick: the server stopped:\n{said}")
                said += line
            with build_opener(ProxyHandler({})).open(address[1], timeout=120) as answer:
                if b"Leaflet" not in answer.read():
                    sys.exit("USB stick: the server's page has no map.")
        finally:
            server.kill()


def main() -> None:
    """Fill the stick, install from it, and run each job, all in the working folder."""
    online = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PYTHON", "NUMBA_", "OUTRIDER_"))
    }
    # No setting may name another source of wheels. To compile modules that are never used is slow.
    offline = {name: value for name, value in online.items() if not name.startswith("PIP_")}
    offline |= {"PIP_CONFIG_FILE": os.devnull, "PIP_COMPILE": "false"}
    with step("filling it"):
        (fill,) = documented("Filling the stick")
        run([*fill, "--constraint", str(constraints())], online)
    with step("installing from it"):
        for command in documented("Installing from the stick"):
            run(command, offline)
    Path("tiny.toml").write_text(STUDY, "utf-8")
    offline["PYTHONIOENCODING"] = "cp1252"  # as on Windows, when output goes to a file
    for job, result in JOBS.items():
        with step(job.split()[0]):
            run([OUTRIDER, *job.split()], offline)
            if not Path(result).is_file():
                sys.exit(f"USB stick: `outrider {job}` wrote no {result}.")
    with step("serve"):
        check_server(offline)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="Çağrı's laptop ") as folder, chdir(folder):
        main()
