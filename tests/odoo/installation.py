"""Installs Odoo 19 Community for the tests: `python -m tests.odoo.installation`.

Odoo is unpacked from Debian unstable's package, so this needs Debian, but not root, and it changes
none of the system's packages. Everything goes into the folder TEST_ODOO_FOLDER and into one
template database. A step that was completed before is not repeated.
"""

import getpass
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from zlib import crc32

import psycopg
from psycopg import sql

ROOT = Path(__file__).parents[2]
FOLDER = Path(os.environ.get("TEST_ODOO_FOLDER", ROOT / "build" / "odoo")).absolute()
REQUIREMENTS = ROOT / "requirements" / "odoo.txt"
KEY_FILE = FOLDER / "administrator.key"
TEMPLATE = f"duequote_odoo_template_{crc32(bytes(FOLDER)):x}"  # Each clone has its own.
MODULES = ("web", "rpc", "sale_management", "sale_mrp", "purchase_mrp")
ROLE = os.environ.get("PGUSER", getpass.getuser())  # Odoo refuses to run as `postgres`.

_SOURCE = FOLDER / "source"
_PYTHON = FOLDER / "python" / "bin" / "python"
_PACKAGED_AT = "./usr/lib/python3/dist-packages/odoo"
_MAKE_KEY = """
keys = env["res.users.apikeys"].with_user(env.ref("base.user_admin"))
print(keys._generate(None, "tests", None))
env.cr.commit()
"""


def command(*arguments):
    """The command line of an Odoo that listens on loopback only, and runs no scheduled job."""
    return [
        *(_PYTHON, "-m", "odoo", *arguments),
        *("--config", os.devnull, "--data-dir", FOLDER / "data"),
        *("--db_host", "127.0.0.1", "--db_user", ROLE),
        *("--http-interface", "127.0.0.1", "--max-cron-threads", "0"),
    ]


def environment():
    """Odoo's environment. Its proxy is of no known kind, so that it can call nobody."""
    kept = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
    kept.pop("PYTHONDONTWRITEBYTECODE", None)
    proxies = dict.fromkeys(("http_proxy", "https_proxy"), "none://none")
    return kept | proxies | {"PYTHONPATH": str(_SOURCE)}


def administer(statement, *databases):
    """Run a statement with a `{}` for each database's name."""
    with _connection() as connection:
        connection.execute(sql.SQL(statement).format(*map(sql.Identifier, databases)))


def is_installed():
    if not KEY_FILE.exists():
        return False
    with _connection() as connection:
        query = "SELECT FROM pg_database WHERE datname = %s"
        return connection.execute(query, [TEMPLATE]).rowcount == 1


def _connection():
    return psycopg.connect(host="127.0.0.1", user=ROLE, dbname="postgres", autocommit=True)


def _output(*arguments, **options):
    done = subprocess.run(arguments, capture_output=True, text=True, **options)
    if done.returncode:
        sys.exit(f"{arguments[0]} failed:\n{done.stderr[-3000:]}")
    return done.stdout


def _debian_mirror():
    """The mirror from which this system takes its own release."""
    listed = _output("apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI)")
    mirrors = [address for address in listed.split() if address.endswith("/debian/")]
    return mirrors[0] if mirrors else sys.exit("apt knows no Debian mirror to take Odoo from")


def _unpack_odoo():
    if _SOURCE.exists():
        return
    work = FOLDER / "download"
    shutil.rmtree(work, ignore_errors=True)
    (work / "lists" / "partial").mkdir(parents=True)
    keyring = "/usr/share/keyrings/debian-archive-keyring.gpg"
    (work / "sources.list").write_text(f"deb [signed-by={keyring}] {_debian_mirror()} sid main\n")
    apart_from_the_system = {
        "Dir::Etc::SourceList": work / "sources.list",
        "Dir::Etc::SourceParts": "-",
        "Dir::State::Lists": work / "lists",
        "Dir::State::status": os.devnull,
        "Dir::Cache": work,
        "Acquire::Languages": "none",
    }
    apt = ["apt-get", *(f"-o{name}={value}" for name, value in apart_from_the_system.items())]
    _output(*apt, "update")
    _output(*apt, "download", "odoo-19", cwd=work)

    # Translations are most of the package, and are not needed.
    (package,) = work.glob("*.deb")
    (work / "source").mkdir()
    with subprocess.Popen(["dpkg-deb", "--fsys-tarfile", package], stdout=subprocess.PIPE) as files:
        tar = ("tar", "--extract", "--exclude=*.po", "--exclude=*.pot", "--strip-components=5")
        _output(*tar, _PACKAGED_AT, stdin=files.stdout, cwd=work / "source")
    (work / "source").rename(_SOURCE)
    shutil.rmtree(work)


def _install_libraries():
    uv = (sys.executable, "-m", "uv")
    _output(*uv, "venv", "--allow-existing", "--python", sys.executable, _PYTHON.parents[1])
    _output(*uv, "pip", "sync", "--python", _PYTHON, REQUIREMENTS)


def _make_template():
    if is_installed():
        return
    KEY_FILE.unlink(missing_ok=True)
    administer("DROP DATABASE IF EXISTS {}", TEMPLATE)
    offline = ("--database", TEMPLATE, "--no-http", "--log-level", "warn")
    # Modules that install themselves would bring in those that call Odoo's paid services.
    modules = ("--init", ",".join(MODULES), "--with-demo", "--skip-auto-install")
    _output(*command(*offline, *modules, "--stop-after-init"), env=environment())
    printed = _output(*command("shell", *offline), input=_MAKE_KEY, env=environment())
    KEY_FILE.touch(mode=0o600)
    KEY_FILE.write_text(printed.split()[-1])


def install():
    steps = {"source": _unpack_odoo, "libraries": _install_libraries, "database": _make_template}
    for name, step in steps.items():
        began = time.monotonic()
        step()
        print(f"Odoo's {name}: ready after {time.monotonic() - began:.0f} s", flush=True)


if __name__ == "__main__":
    install()
