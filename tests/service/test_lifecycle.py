from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from sqlalchemy import event

from app.store import jobs, lifecycle
from app.store.database import UnavailableError
from app.store.lifecycle import Order
from app.store.solutions import list_solutions
from netfront import Front, Solution
from netfront.job import Job
from tests.support.bad_jobs import routing
from tests.support.jobs import model_of
from worker.retrying_store import RetryingStore

LAPSED = -1  # a lease of this many seconds has run out already


@pytest.fixture
def step(engine):
    def in_transaction(function, *arguments):
        with engine.begin() as db:
            return function(db, *arguments)

    return in_transaction


def add_job(db):
    job = Job.parse(routing())
    return jobs.add_job(db, jobs.job_row(job), jobs.pack_problem(job.problem))["id"]


@pytest.fixture
def job_id(step):
    return step(add_job)


@pytest.fixture
def front():
    model = model_of(routing())
    solution = Solution.of(model, model.encode({"paths": {"ac": ["ab", "bc"]}}))
    return Front(tuple(solution.values), [solution], evaluations=7, seconds=0.1, bounds={}, baseline={})


@pytest.fixture
def state(step, job_id):
    def read():
        job = step(jobs.get_job, job_id)
        return job["status"], job["attempts"], step(list_solutions, job_id, 10, 0)["total"]

    return read


def test_of_many_claims_at_once_one_succeeds(step, job_id, state):
    with ThreadPoolExecutor(8) as pool:
        claims = list(pool.map(lambda _: step(lifecycle.claim, job_id, 20), range(8)))
    assert len([claim for claim in claims if claim]) == 1
    assert state() == ("running", 1, 0)


def test_a_live_lease_does_not_expire(step, job_id):
    claim = step(lifecycle.claim, job_id, LAPSED)
    assert step(lifecycle.renew, claim, 20, None) == Order.CONTINUE
    assert step(lifecycle.expire) == []


def test_a_worker_that_lost_its_lease_writes_nothing(step, job_id, front, state):
    stale = step(lifecycle.claim, job_id, LAPSED)
    assert step(lifecycle.expire) == [(job_id, "queued")]
    fresh = step(lifecycle.claim, job_id, 20)

    assert step(lifecycle.renew, stale, 20, None) == Order.ABANDON
    assert not step(lifecycle.finish, stale, front)
    step(lifecycle.fail, stale, "too late")
    step(lifecycle.hand_back, stale)
    assert state() == ("running", 2, 0)

    assert step(lifecycle.finish, fresh, front)
    assert not step(lifecycle.finish, fresh, front)
    assert state() == ("succeeded", 2, 1)


def test_front_and_status_commit_together(engine, step, job_id, front, state):
    claim = step(lifecycle.claim, job_id, 20)
    with engine.connect() as db:
        lifecycle.finish(db, claim, front)
        db.rollback()
    assert state() == ("running", 1, 0)


def test_a_job_fails_when_its_third_worker_is_lost(step, job_id, state):
    for _ in range(3):
        step(lifecycle.claim, job_id, LAPSED)
        step(lifecycle.expire)
    assert state() == ("failed", 3, 0)
    assert "3 attempts" in step(jobs.get_job, job_id)["error"]


def test_handing_back_uses_no_attempt_and_still_ends_the_claim(step, job_id, front, state):
    first = step(lifecycle.claim, job_id, 20)
    step(lifecycle.hand_back, first)
    assert state() == ("queued", 0, 0)
    step(lifecycle.claim, job_id, 20)
    assert not step(lifecycle.finish, first, front)


def test_a_cancelled_job_cannot_be_claimed(step, job_id, state):
    step(lifecycle.cancel, job_id)
    assert step(lifecycle.claim, job_id, 20) is None
    assert state() == ("cancelled", 0, 0)


@pytest.mark.parametrize("ending", ["finish", "hand_back", "expire"])
def test_a_running_job_that_is_cancelled_ends_cancelled(step, job_id, front, state, ending):
    claim = step(lifecycle.claim, job_id, LAPSED)
    step(lifecycle.cancel, job_id)
    assert step(lifecycle.renew, claim, LAPSED, None) == Order.CANCEL
    step(getattr(lifecycle, ending), *{"finish": (claim, front), "hand_back": (claim,), "expire": ()}[ending])
    assert state() == ("cancelled", 1, int(ending == "finish"))


def test_only_jobs_without_a_message_are_sent(step):
    first, second, third = (step(add_job) for _ in range(3))
    reserved = [step(lifecycle.reserve_message, job_id, 60) for job_id in (first, second, second)]
    assert reserved == [True, True, False]
    assert step(lifecycle.jobs_without_message, 2, -1) == [third]
    assert step(lifecycle.jobs_without_message, 1, -1) == [first, third]
    assert step(lifecycle.jobs_without_message, 0, 60) == [third]


def test_a_commit_whose_answer_is_lost_costs_no_attempt(engine, job_id, front, state):
    def commit_and_lose_the_answer(db):
        db.connection.commit()
        raise UnavailableError

    def after_a_lost_answer(action, *arguments):
        event.listen(engine, "commit", listener := partial(commit_and_lose_the_answer), once=True)
        try:
            return action(*arguments)
        finally:
            event.remove(engine, "commit", listener)

    store = RetryingStore(engine, shutting_down=lambda: False)
    claim = after_a_lost_answer(store.claim, job_id, 20)
    assert (claim.number, store.claim(job_id, 20)) == (1, None)
    assert after_a_lost_answer(store.finish, claim, front)
    assert state() == ("succeeded", 1, 1)
