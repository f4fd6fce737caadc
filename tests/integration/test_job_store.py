"""The queue's steps, one by one, on a real server."""

import asyncio

import pytest
from redis.asyncio import Redis

from coverprobe.errors import NotFound
from coverprobe.errors.problem import QueueFull, ServiceUnavailable
from coverprobe.jobs.model import Job, JobRequest
from coverprobe.service.store import PREFIX, JobStore, LeaseLost

pytestmark = pytest.mark.anyio

LONG, INSTANT = 60, 0  # leases, in seconds


@pytest.fixture
def anyio_backend():
    return "asyncio"


@pytest.fixture
async def store(redis_server):
    store = JobStore(Redis.from_url(redis_server.url))
    yield store
    await store.close()


async def submit(store, reuse=None, room=100, ttl=60_000):
    job = Job(request=JobRequest(graph="g", reuse=reuse))
    await store.submit(job, room, listed=True, task={"password": "hunter2"}, ttl=ttl)
    return job


async def log_of(store, job, which="log"):
    return [record async for record in store.records(job.id, which)]


async def test_jobs_are_claimed_once_each_and_oldest_first(store):
    jobs = [await submit(store) for _ in range(3)]
    assert await store.get(jobs[0].id) == jobs[0]
    assert [(await store.claim(LONG)).job_id for _ in jobs] == [job.id for job in jobs]
    assert await store.claim(LONG) is None


async def test_a_worker_whose_lease_ran_out_can_write_nothing(store):
    job = await submit(store)
    stale = await store.claim(INSTANT)
    await stale.append(0, b"first")
    fresh = await store.claim(LONG)
    for write in (stale.append(1, b"x"), stale.renew(), stale.finish("failed"), stale.hand_back()):
        with pytest.raises(LeaseLost):
            await write
    await fresh.append(1, b"second")
    assert (fresh.job_id, fresh.starts) == (job.id, 2)
    assert await log_of(store, job) == [b"first", b"second"]


async def test_a_record_sent_twice_is_kept_once_and_a_gap_is_refused(store):
    job = await submit(store)
    lease = await store.claim(LONG)
    await lease.append(0, b"first")
    await lease.append(0, b"first")
    with pytest.raises(LeaseLost):
        await lease.append(2, b"third")
    assert await log_of(store, job) == [b"first"]


async def test_a_long_log_is_read_whole_and_in_order(store):
    job, records = await submit(store), [b"%d" % i for i in range(70)]
    lease = await store.claim(LONG)
    for position, record in enumerate(records):
        await lease.append(position, record)
    assert await log_of(store, job) == records


async def test_a_job_handed_back_keeps_its_place_and_loses_no_start(store):
    job, _later = await submit(store), await submit(store)
    await (await store.claim(LONG)).hand_back()
    again = await store.claim(LONG)
    assert (again.job_id, again.starts) == (job.id, 1)


async def test_a_worker_can_pass_over_jobs_that_were_started_too_often(store):
    _suspect, other = await submit(store), await submit(store)
    await store.claim(INSTANT)
    assert (await store.claim(LONG, starts_below=1)).job_id == other.id


async def test_only_waiting_jobs_fill_the_queue(store):
    await submit(store, room=1)
    with pytest.raises(QueueFull):
        await submit(store, room=1)
    await store.claim(LONG)
    await submit(store, room=1)


async def test_an_ended_job_loses_its_secrets_and_never_changes(store):
    job = await submit(store)
    await (await store.claim(LONG)).finish("succeeded")
    await store.cancel(job.id)
    assert (await store.get(job.id)).status == "succeeded"
    assert await store.note(job.id, "task") is None


async def test_a_reused_log_outlives_the_job_that_wrote_it(store):
    earlier = await submit(store)
    await (await store.claim(LONG)).append(0, b"paid")
    await store.cancel(earlier.id)
    later = await submit(store, reuse=earlier.id)
    await store.delete(earlier.id)
    assert await log_of(store, later, "reused") == [b"paid"]
    with pytest.raises(NotFound):
        await submit(store, reuse=earlier.id)


async def test_an_expired_job_leaves_no_key_behind(store, redis_server):
    job = await submit(store, ttl=1)
    await (await store.claim(LONG)).append(0, b"paid")
    await store.cancel(job.id)
    await asyncio.sleep(0.01)
    assert await store.page(None, 10) == ([], None)
    lasting = {f"{PREFIX}{name}" for name in ("format", "totals", "bell")}
    assert set(redis_server.client.keys()) == lasting


@pytest.mark.parametrize("turns", range(12))
async def test_a_cancellation_is_never_dropped(redis_server, turns):
    async def poll():
        for _ in range(50):
            await store.figures()

    store = JobStore(Redis.from_url(redis_server.url, socket_timeout=5))
    await store.figures()
    polling = asyncio.create_task(poll())
    for _ in range(turns):
        await asyncio.sleep(0)
    polling.cancel()
    await asyncio.wait([polling])
    await store.close()
    assert polling.cancelled()


async def test_a_store_in_an_unknown_format_is_refused(store, redis_server):
    job = await submit(store)
    redis_server.client.set(f"{PREFIX}format", 2)
    for step in (store.claim(LONG), store.get(job.id), submit(store)):
        with pytest.raises(ServiceUnavailable, match="format 2, not 1"):
            await step
