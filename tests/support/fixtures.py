from contextlib import ExitStack, contextmanager
from functools import cache

import pytest

from app.store.database import connect
from app.store.schema import migrate
from tests.support.servers import Deployment, Postgres, Redis

SET_UPS = ["embedded", "production"]


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    yield server
    server.close()


@contextmanager
def _deployment(request, folder, set_up, **settings):
    with ExitStack() as stack:
        redis = None
        if set_up == "production":
            redis = Redis()
            stack.callback(redis.stop)
            database_url = request.getfixturevalue("postgres").new_database()
            settings = {"database_url": database_url, "broker_url": redis.url} | settings
        deployment = stack.enter_context(Deployment(folder, **settings))
        deployment.redis = redis
        yield deployment


@pytest.fixture(scope="session")
def shared_services(request, tmp_path_factory):
    """Each starts once. A fixture with parameters would start anew whenever the set-up changes."""
    with ExitStack() as stack:

        @cache
        def running(set_up):
            folder = tmp_path_factory.mktemp("service")
            return stack.enter_context(_deployment(request, folder, set_up)).launch()

        yield running


@pytest.fixture(scope="session", params=SET_UPS)
def service(request, shared_services):
    """A running service that tests share, in each of the two set-ups."""
    return shared_services(request.param)


@pytest.fixture
def api(service):
    return service.api


@pytest.fixture(scope="module")
def production(request, tmp_path_factory):
    """A production service for the tests of one file, which may harm it if they leave it whole and idle."""
    with _deployment(request, tmp_path_factory.mktemp("production"), "production") as deployment:
        yield deployment.launch()


@pytest.fixture
def deploy(request, tmp_path):
    """Makes a service of the test's own, not yet started."""
    with ExitStack() as stack:
        yield lambda set_up, **settings: stack.enter_context(
            _deployment(request, tmp_path, set_up, **settings)
        )


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def blank_engine(request, tmp_path):
    if request.param == "sqlite":
        engine = connect(f"sqlite:///{tmp_path / 'netfront.db'}")
    else:
        engine = connect(request.getfixturevalue("postgres").new_database().replace("://", "+psycopg://"))
    yield engine
    engine.dispose()


@pytest.fixture
def engine(blank_engine):
    migrate(blank_engine)
    return blank_engine
