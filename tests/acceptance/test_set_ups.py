"""The set-ups that operators have: poolers, TLS, proxies, hosting platforms, and processes that spawn."""

import pytest
import redis
import trustme
from playwright.sync_api import expect

from tests.support.browser import press, start, watched_page
from tests.support.jobs import example
from tests.support.proxies import nginx, pgbouncer
from tests.support.servers import Client, Redis, wait_for

pytestmark = pytest.mark.slow
SPAWN_BY_DEFAULT = """from billiard import context
context._default_context._default_context = context._concrete_contexts["spawn"]"""


def runs_a_job(service):
    return service.api.ended(service.api.submit(example(), max_evaluations=100))["status"] == "succeeded"


def test_through_pgbouncer_in_transaction_mode(deploy, postgres):
    with pgbouncer(postgres) as port:
        url = postgres.new_database().replace(f":{postgres.port}/", f":{port}/")
        service = deploy("production", database_url=url)
        service.run("migrate").check_returncode()
        service.launch()
        # psycopg would prepare a statement on its sixth use.
        assert all(runs_a_job(service) for _ in range(8))
        assert "Traceback" not in service.log.read_text()
        with postgres.paused():  # the pooler itself still answers
            assert service.api.get("/v1/jobs", timeout=30).status_code == 503


def test_a_broker_with_tls_a_password_and_a_database_number(deploy, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        key := tmp_path / "key.pem"
    )
    broker = Redis(
        *("--port", "0", "--requirepass", "top/secret@", "--tls-auth-clients", "no"),
        *("--tls-cert-file", key, "--tls-key-file", key),
        port_option="--tls-port",
    )
    server, trust = (
        f"rediss://:top%2Fsecret%40@127.0.0.1:{broker.port}",
        f"ssl_ca_certs={tmp_path / 'ca.pem'}",
    )
    service = deploy("production", broker_url=f"{server}?db=1&{trust}")
    service.variables["CELERY_BROKER_URL"] = service.redis.url
    try:
        assert runs_a_job(service.launch())
        assert service.api.get("/readyz").is_success
        assert list(redis.Redis.from_url(f"{server}?{trust}").info("keyspace")) == ["db1"]
        assert redis.Redis.from_url(service.redis.url).info("keyspace") == {}

        for url, cause in [
            (server, "certificate is not trusted"),
            (f"{server}?{trust}".replace("127.0.0.1", "localhost"), "Hostname mismatch"),
            (f"{server}?ssl_ca_certs=missing.pem", "cannot be read"),
            (f"{server}?ssl_cert_reqs=CERT_NONE".replace("top", "other"), "refuses the user or password"),
        ]:
            service.settings["broker_url"] = url
            (line,) = service.run("worker").stderr.splitlines()
            assert (cause in line, "secret" in line) == (True, False), line
    finally:
        broker.stop()


def test_a_worker_whose_processes_spawn_on_a_hosting_platform(deploy):
    service = deploy("production").load_first(SPAWN_BY_DEFAULT)
    service.variables["WEB_CONCURRENCY"] = "2"
    assert runs_a_job(service.launch())

    job_id = service.api.submit(example(), max_seconds=600)
    service.api.searching(job_id)
    assert "spawn_main" in " ".join(service.worker_of(job_id).cmdline())
    service.worker.terminate()
    wait_for(lambda: service.logged("job handed back", job_id))
    assert service.worker.wait(60) == 0


@pytest.mark.parametrize(
    ("proxying", "settings"),
    [
        ("proxy_pass {api}/; proxy_set_header X-Forwarded-Prefix /tools/netfront;", {}),
        ("proxy_pass {api};", {"path_prefix": "/tools/netfront/"}),
    ],
    ids=["the proxy strips it", "the proxy keeps it"],
)
def test_the_pages_work_under_a_path_prefix(deploy, browser, proxying, settings):
    service = deploy("embedded", proxy_checks_access=True, **settings).launch()
    proxying = proxying.replace("{api}", f"http://127.0.0.1:{service.port}")
    forwarding = "proxy_set_header X-Forwarded-For $remote_addr; proxy_set_header Host $http_host;"
    with (
        nginx(f"location /tools/netfront/ {{ {proxying} {forwarding} }}") as port,
        watched_page(browser, service) as page,
        Client(port) as api,
    ):
        page.goto(f"http://127.0.0.1:{port}/tools/netfront")
        page.get_by_role("button", name="One path for each demand").click()
        start(page)
        expect(page.locator(".badge")).to_have_text("succeeded")

        page.goto(f"http://127.0.0.1:{port}/tools/netfront/docs")
        page.get_by_text("/healthz").click()
        press(page, "Try it out")
        with page.expect_response("**/tools/netfront/healthz") as answer:
            press(page, "Execute")
        assert answer.value.ok

        location = api.post("/tools/netfront/v1/jobs", json=example()).headers["location"]
        assert (location.startswith("/tools/netfront/v1/jobs/"), api.get(location).status_code) == (True, 200)
        foreign = {"Origin": "https://site.example", "Sec-Fetch-Site": "cross-site"}
        assert api.post("/tools/netfront/v1/jobs", json=example(), headers=foreign).status_code == 403
