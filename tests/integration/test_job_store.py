"""The steps in a job's life, one by one, on a real server."""

import asyncio

import pytest

from coverprobe.errors import NotFound
from coverprobe.errors.problem import QueueFull, ServiceUnavailable, StoreFull
from coverprobe.jobs.cover import Cover
from coverprobe.jobs.model import Job, JobRequest, new_id
from coverprobe.service.store import PREFIX, JobStore, LeaseLost

pytestmark = pytest.mark.anyio


@pytest.fixture
def anyio_backend():
    return "asyncio"


@pytest.fixture
async def store(redis_server):
    store = JobStore(redis_server.url)
    yield store
    redis_server.client.config_set("maxmemory", 0)
    await store.close()


async def submit(store, reuse=None, room=100, ttl=60_000, **fields):
    job = Job(request=JobRequest(graph="g", reuse=reuse), **fields)
    return await store.submit(job, room, listed=True, task={"password": "hunter2"}, ttl=ttl)


async def claim(store, ticket, too_many=None):
    return await store.claim(ticket, new_id(), too_many)


async def log_of(store, ticket, which="log"):
    return [record async for record in store.records(ticket.job_id, which)]


async def test_a_worker_whose_job_was_claimed_by_another_can_write_nothing(store):
    job = await submit(store)
    stale = await claim(store, job)
    await stale.append(0, b"first")
    fresh = await claim(store, job)
    for write in (stale.append(1, b"x"), stale.update(), stale.finish("failed"), stale.hand_back()):
        with pytest.raises(LeaseLost):
            await write
    await fresh.append(1, b"second")
    assert fresh.starts == 2
    assert await log_of(store, job) == [b"first", b"second"]


async def test_a_claim_sent_twice_counts_one_start(store):
    job = await submit(store)
    assert [(await store.claim(job, "token")).starts for _ in range(2)] == [1, 1]


async def test_the_ticket_of_a_deleted_job_does_not_claim_a_new_one_of_its_id(store):
    old = await submit(store, id="same")
    await store.delete("same")
    new = await submit(store, id="same")
    assert await claim(store, old) is None
    assert await store.unfinished() == [new]


async def test_a_record_sent_twice_is_kept_once_and_a_gap_is_refused(store):
    job = await submit(store)
    lease = await claim(store, job)
    await lease.append(0, b"first")
    await lease.append(0, b"first")
    with pytest.raises(LeaseLost):
        await lease.append(2, b"third")
    assert await log_of(store, job) == [b"first"]


async def test_a_long_log_is_read_whole_and_in_order(store):
    job, records = await submit(store), [b"%d" % i for i in range(70)]
    lease = await claim(store, job)
    for position, record in enumerate(records):
        await lease.append(position, record)
    assert await log_of(store, job) == records


async def test_a_job_handed_back_loses_no_start(store):
    job = await submit(store)
    await (await claim(store, job)).hand_back()
    assert (await claim(store, job)).starts == 1


async def test_a_worker_can_pass_over_a_job_that_was_started_too_often(store):
    job = await submit(store)
    assert await claim(store, job, too_many=2)
    assert await claim(store, job, too_many=2) is None
    assert await store.standing(job.job_id) == ("queued", job)


async def test_only_waiting_jobs_fill_the_queue(store):
    job = await submit(store, room=1)
    with pytest.raises(QueueFull):
        await submit(store, room=1)
    await claim(store, job)
    await submit(store, room=1)


async def test_an_ended_job_loses_its_secrets_and_never_changes(store):
    job = await submit(store)
    await (await claim(store, job)).finish("succeeded")
    await store.cancel(job.job_id)
    assert await claim(store, job) is None
    assert (await store.get(job.job_id)).status == "succeeded"
    assert await store.note(job.job_id, "task") is None


@pytest.mark.parametrize("end", ["deleted", "expired"])
async def test_a_reused_log_outlives_the_job_that_wrote_it(store, redis_server, end):
    earlier = await submit(store, ttl=1000 if end == "expired" else 60_000)
    await (await claim(store, earlier)).append(0, b"paid")
    await store.cancel(earlier.job_id)
    later = await submit(store, reuse=earlier.job_id)
    if end == "deleted":
        await store.delete(earlier.job_id)
    while redis_server.client.exists(f"{PREFIX}log:{earlier.job_id}"):
        await asyncio.sleep(0.05)
    assert await log_of(store, later, "reused") == [b"paid"]
    with pytest.raises(NotFound):
        await submit(store, reuse=earlier.job_id)


@pytest.mark.parametrize("end", ["deleted", "expired"])
async def test_a_job_that_is_gone_leaves_no_key_behind(store, redis_server, end):
    job = await submit(store, ttl=1 if end == "expired" else 60_000)
    lease = await claim(store, job)
    await lease.append(0, b"paid")
    await lease.finish("succeeded", Cover.of([1, 2]).to_bytes())
    await (store.delete(job.job_id) if end == "deleted" else asyncio.sleep(0.01))
    assert await store.page(None, 10) == ([], None)
    assert set(redis_server.client.keys()) == {f"{PREFIX}format", f"{PREFIX}totals"}


async def test_a_full_store_keeps_the_round_that_was_paid_for_and_says_why_the_job_waits(
    store, redis_server
):
    job = await submit(store)
    lease = await claim(store, job)
    redis_server.client.config_set("maxmemory", 1)
    assert not await lease.append(0, b"paid")
    with pytest.raises(StoreFull, match="maxmemory"):
        await submit(store)
    assert await log_of(store, job) == [b"paid"]
    assert "maxmemory" in (await store.get(job.job_id)).stalled.detail
    await lease.finish("succeeded")
    assert (await store.get(job.job_id)).stalled is None


@pytest.mark.parametrize("turns", range(12))
async def test_a_cancellation_is_never_dropped(store, turns):
    async def poll():
        for _ in range(50):
            await store.figures()

    await store.figures()
    polling = asyncio.create_task(poll())
    for _ in range(turns):
        await asyncio.sleep(0)
    polling.cancel()
    await asyncio.wait([polling])
    assert polling.cancelled()


async def test_the_running_jobs_of_format_1_are_queued_again_and_keep_their_reused_logs(
    store, redis_server
):
    job, client = await submit(store), redis_server.client
    held = await claim(store, job)
    client.rename(f"{PREFIX}running", f"{PREFIX}leases")
    client.set(f"{PREFIX}reused:{job.job_id}", "log", ex=60)
    client.set(f"{PREFIX}format", 1)
    with pytest.raises(LeaseLost):
        await held.update()
    assert await store.unfinished() == [job]
    assert client.ttl(f"{PREFIX}reused:{job.job_id}") == -1


async def test_a_store_in_an_unknown_format_is_refused(store, redis_server):
    job = await submit(store)
    redis_server.client.set(f"{PREFIX}format", 3)
    for step in (claim(store, job), store.get(job.job_id), submit(store)):
        with pytest.raises(ServiceUnavailable, match="format 3, not 2"):
            await step
