"""Sources on a real cluster of three nodes."""

import threading

import pytest
from redis.crc import key_slot

from coverprobe.access.memory import MemoryBackend
from coverprobe.access.stores import Guard
from coverprobe.errors import Forbidden, StoreError
from coverprobe.mock.generators import power_law
from tests.support.redis_servers import cluster_node, running_cluster, wait_until
from tests.support.stores import (
    awkward_graph,
    describe,
    lists_of,
    put_in_redis,
    read_lists,
    redis_source,
    run_job,
)

GRAPH = power_law(1000, 4000)
LISTS = lists_of(GRAPH)


@pytest.fixture
def cluster(redis_cluster):
    put_in_redis(redis_cluster.client, LISTS)
    return redis_cluster


@pytest.fixture(scope="module")
def expected():
    return run_job(MemoryBackend(GRAPH))


def source(url, **fields):
    return redis_source(url, GRAPH.vertices, **fields)


def log_in_everywhere(cluster, *rules):
    for node in cluster.nodes:
        node.client.execute_command("ACL", "SETUSER", "reader", "reset", "on", ">pw", "~*", *rules)
    return cluster.url.replace("//", "//reader:pw@")


def test_a_batch_is_a_request_to_each_node_and_one_round_trip(cluster, expected):
    job = run_job(source(cluster.url, queries=["degree", "neighbor"]))
    assert job.result == expected.result
    scripts = sum(node.calls("eval_ro") for node in cluster.nodes)
    first_look = len(cluster.nodes)  # pipelines, after a greeting that tries a script
    assert job.cost.requests == scripts + first_look
    assert job.cost.round_trips == expected.cost.round_trips + 1 + first_look


def test_named_vertices_and_sets_work_across_nodes(redis_cluster):
    lists = lists_of(awkward_graph())
    put_in_redis(redis_cluster.client, lists, kind="set")
    redis_cluster.client.sadd("users", *lists)
    found = read_lists(source(redis_cluster.url, vertices={"key": "users"}))
    assert found == {v: sorted(entries) for v, entries in lists.items()}


def test_a_user_who_may_not_see_the_slots_learns_them_from_redirections(cluster, expected):
    assert run_job(source(log_in_everywhere(cluster, "+@read"))).result == expected.result


def test_a_node_that_loses_its_data_fails_the_job(cluster):
    with pytest.raises(StoreError, match="has vanished"):
        run_job(source(cluster.url), after_round=lambda _: cluster.nodes[2].client.flushall())


@pytest.mark.parametrize("rules", [["+@all"], ["+@read"]], ids=["announced", "redirected"])
def test_nodes_beyond_the_allowed_hosts_are_not_contacted(cluster, rules):
    url, (first, *others) = log_in_everywhere(cluster, *rules), cluster.nodes
    with pytest.raises(Forbidden, match="not an allowed host"):
        describe(source(url), Guard([f"127.0.0.1:{first.port}"]))
    assert [node.calls("auth") for node in others] == [0, 0]
    everywhere = Guard([f"127.0.0.1:{node.port}" for node in cluster.nodes])
    assert read_lists(source(url), everywhere) == LISTS


def test_no_node_of_the_services_own_cluster_may_be_read(cluster):
    guard = Guard(own_stores=[cluster.nodes[2].url])
    with pytest.raises(Forbidden, match="own store"):
        describe(source(cluster.url, key="{b}:{v}"), guard)  # all on the first node


def test_slots_that_move_and_a_node_that_restarts_change_nothing(expected):
    hubs = [b"adj:%d" % v for v in range(40)]
    with running_cluster() as cluster:
        put_in_redis(cluster.client, LISTS)
        giver, taker, third = cluster.nodes
        giver_id, taker_id = (n.client.execute_command("CLUSTER", "MYID") for n in (giver, taker))
        slots = [slot for slot in map(key_slot, hubs) if slot < 5000]
        comeback = threading.Timer(0.05, third.start)

        def set_slots(node, *state):
            for slot in slots:
                node.client.execute_command("CLUSTER", "SETSLOT", slot, *state)

        def disturb(round_number):
            if round_number == 1:
                set_slots(taker, "IMPORTING", giver_id)
                set_slots(giver, "MIGRATING", taker_id)
                for key in giver.client.scan_iter(count=1000):
                    if key_slot(key.encode()) in slots:
                        giver.client.migrate("127.0.0.1", taker.port, key, 0, 5000)
            elif round_number == 6:
                for node in (taker, giver, third):
                    set_slots(node, "NODE", taker_id)
            elif round_number == 8:
                third.client.save()
                third.kill()
                comeback.start()

        job = run_job(source(cluster.url), after_round=disturb)
        comeback.join()
        assert job.result == expected.result
        assert "errorstat_ASK" in giver.client.info("errorstats")


@pytest.mark.parametrize("rules", [["+@all"], ["+@read"]], ids=["announced", "redirected"])
def test_a_replica_that_takes_over_from_the_first_node_is_followed(expected, rules):
    with running_cluster() as cluster, cluster_node(cluster.nodes) as replica:
        put_in_redis(cluster.client, LISTS)
        first, ask = cluster.nodes[0], replica.client.execute_command
        wait_until(lambda: replica.client.cluster("info")["cluster_state"] == "ok", "the map")
        ask("CLUSTER", "REPLICATE", first.client.execute_command("CLUSTER", "MYID"))
        wait_until(lambda: replica.client.dbsize() == first.client.dbsize(), "the replica")
        cluster.nodes.append(replica)

        def fail_over(round_number):
            if round_number == 3:
                first.kill()
                ask("CLUSTER", "FAILOVER", "TAKEOVER")

        job = run_job(source(log_in_everywhere(cluster, *rules)), after_round=fail_over)
        assert job.result == expected.result


def test_nodes_that_announce_a_name_are_allowed_by_that_name(cluster):
    def announce(kind):
        for node in cluster.nodes:
            node.client.config_set("cluster-announce-hostname", "localhost")
            node.client.config_set("cluster-preferred-endpoint-type", kind)

    def all_named():
        maps = (node.client.execute_command("CLUSTER", "SLOTS") for node in cluster.nodes)
        return all(owner[0] == "localhost" for slots in maps for _, _, owner in slots)

    announce("hostname")
    try:
        wait_until(all_named, "the names to spread")
        named = source(cluster.url.replace("127.0.0.1", "localhost"))
        assert read_lists(named, Guard(["localhost"])) == LISTS
    finally:
        announce("ip")
