-- Every step in a job's life, each one atomic. store.py calls them by name.
--
--   submit → queued → claim → running → finish → succeeded, failed or cancelled → expired
--               ↑_______________|  hand_back, or a lease that ran out
--
-- A claim gives the worker a token, and every write needs it. A worker that was thought dead
-- therefore writes nothing more. All times are the store's, so the workers' clocks need not agree.
-- A step may be sent twice when its reply was lost; the second time changes nothing.

local FORMAT = '1'

local prefix = KEYS[1]
local queue = prefix .. 'queue'     -- waiting jobs, by their number
local leases = prefix .. 'leases'   -- running jobs, by when their lease ends
local listed = prefix .. 'listed'   -- the jobs that GET /jobs shows, by their number
local expiry = prefix .. 'expiry'   -- ended jobs, by when they expire
local workers = prefix .. 'workers' -- workers, by when they count as gone
local totals = prefix .. 'totals'   -- counters for /metrics
local bell = prefix .. 'bell'       -- idle workers block on this list
local function job(id) return prefix .. 'job:' .. id end
local function log(id) return prefix .. 'log:' .. id end
local function reused(id) return prefix .. 'reused:' .. id end
local function cover(id) return prefix .. 'cover:' .. id end

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function get(id, field) return redis.call('HGET', job(id), field) end

local function set(id, ...)
  if not ... then return end
  redis.call('HSET', job(id), ...)
  redis.call('HINCRBY', job(id), 'revision', 1)
end

local function until_now(key) return redis.call('ZRANGEBYSCORE', key, '-inf', now) end

local function enqueue(id)
  set(id, 'status', 'queued', 'token', '')
  redis.call('ZREM', leases, id)
  redis.call('ZADD', queue, get(id, 'number'), id)
  redis.call('LPUSH', bell, 1)
  redis.call('LTRIM', bell, 0, 99)
end

local function remove(id)
  for _, key in ipairs({ queue, leases, listed, expiry }) do redis.call('ZREM', key, id) end
  return redis.call('UNLINK', job(id), log(id), reused(id), cover(id))
end

local function sweep()
  for _, id in ipairs(until_now(expiry)) do remove(id) end
end

local steps = { delete = remove }

function steps.submit(id, nonce, is_listed, max_queued, earlier, ...)
  sweep()
  if get(id, 'status') then return get(id, 'nonce') == nonce and 'accepted' or 'exists' end
  if redis.call('ZCARD', queue) >= tonumber(max_queued) then return 'full' end
  if earlier ~= '' then
    if not get(earlier, 'status') then return 'gone' end
    redis.call('COPY', log(earlier), reused(id)) -- so that the earlier job may be deleted
  end
  local number = redis.call('HINCRBY', totals, 'submitted', 1)
  set(id, 'nonce', nonce, 'number', number, 'starts', 0, ...)
  if is_listed == '1' then redis.call('ZADD', listed, number, id) end
  enqueue(id)
  return 'accepted'
end

-- Takes the oldest job that has been started fewer than `starts_below` times.
function steps.claim(token, lease, starts_below)
  for _, id in ipairs(until_now(leases)) do
    enqueue(id)
    redis.call('HINCRBY', totals, 'recovered', 1)
  end
  for _, id in ipairs(redis.call('ZRANGE', queue, 0, 99)) do
    if tonumber(get(id, 'starts')) < tonumber(starts_below) then
      redis.call('ZREM', queue, id)
      redis.call('ZADD', leases, now + lease, id)
      set(id, 'status', 'running', 'token', token)
      return { id, redis.call('HINCRBY', job(id), 'starts', 1) }
    end
  end
end

function steps.renew(id, token, lease, ...)
  if get(id, 'token') ~= token then return false end
  -- Workers call this often, to learn of a cancellation. Most calls need not touch the disk.
  if redis.call('ZSCORE', leases, id) - now < lease * 0.8 then
    redis.call('ZADD', leases, now + lease, id)
  end
  set(id, ...)
  return true
end

function steps.append(id, token, position, record, ...)
  if get(id, 'token') ~= token then return false end
  local length = redis.call('LLEN', log(id))
  if length == tonumber(position) then
    redis.call('RPUSH', log(id), record)
    set(id, ...)
  end
  return length >= tonumber(position) -- false if the store lost the log's end in a crash
end

function steps.hand_back(id, token)
  if get(id, 'token') ~= token then return false end
  redis.call('HINCRBY', job(id), 'starts', -1)
  enqueue(id)
  return true
end

-- The token '*' ends a job whoever holds it.
function steps.finish(id, token, status, vertices, ...)
  local holder = get(id, 'token')
  if not holder or (token ~= '*' and token ~= holder) then return false end
  set(id, 'status', status, ...)
  redis.call('HDEL', job(id), 'token', 'task') -- the task holds the source's secrets
  redis.call('UNLINK', reused(id))
  redis.call('ZREM', queue, id)
  redis.call('ZREM', leases, id)

  local expires = now + get(id, 'ttl')
  redis.call('ZADD', expiry, expires, id)
  redis.call('PEXPIREAT', job(id), expires)
  redis.call('PEXPIREAT', log(id), expires)
  if vertices ~= '' then redis.call('SET', cover(id), vertices, 'PXAT', expires) end

  redis.call('HINCRBY', totals, status, 1)
  local cost = cjson.decode(get(id, 'cost') or '{}')
  for _, name in ipairs({ 'queries', 'requests', 'round_trips', 'seconds' }) do
    redis.call('HINCRBYFLOAT', totals, name, cost[name] or 0)
  end
  return true
end

function steps.read(id, ...) return redis.call('HMGET', job(id), ...) end

function steps.page(before, limit)
  sweep()
  return redis.call('ZREVRANGEBYSCORE', listed, '(' .. before, 0, 'WITHSCORES', 'LIMIT', 0, limit)
end

function steps.report_worker(name, lifetime)
  redis.call('ZADD', workers, now + lifetime, name)
  redis.call('ZREMRANGEBYSCORE', workers, '-inf', now)
end

function steps.figures()
  return {
    'queued', redis.call('ZCARD', queue),
    'running', redis.call('ZCARD', leases),
    'workers', redis.call('ZCOUNT', workers, '(' .. now, '+inf'),
    unpack(redis.call('HGETALL', totals)),
  }
end

local format = redis.call('GET', prefix .. 'format')
if not format then
  redis.call('SET', prefix .. 'format', FORMAT)
elseif format ~= FORMAT then
  return redis.error_reply('FORMAT its jobs are in format ' .. format .. ', not ' .. FORMAT)
end
return steps[ARGV[1]](unpack(ARGV, 2))
