-- Every change to a job's record, each one atomic. store.py calls them by name.
--
--   submit → queued → claim → running → finish → succeeded, failed or cancelled → expired
--               ↑_______________|  hand_back, or a claim by the next worker
--
-- The queue says who is to claim a job, and when. A claim gives that worker a token, and every
-- write needs it, so a worker that was thought dead writes nothing more.
-- A step may be sent twice when its reply was lost; the second time changes nothing.

local FORMAT = '2'

local prefix = KEYS[1]
local waiting = prefix .. 'queue'   -- queued jobs, by their number
local running = prefix .. 'running' -- running jobs, by their number
local listed = prefix .. 'listed'   -- the jobs that GET /jobs shows, by their number
local expiry = prefix .. 'expiry'   -- ended jobs, by when they expire
local workers = prefix .. 'workers' -- workers, by when they count as gone
local totals = prefix .. 'totals'   -- counters for /metrics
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

local function move(id, from, to)
  redis.call('ZREM', from, id)
  redis.call('ZADD', to, get(id, 'number'), id)
end

local function make_wait(id)
  set(id, 'status', 'queued', 'token', '')
  move(id, running, waiting)
end

local steps, views = {}, {} -- views write nothing

function steps.delete(id)
  for _, key in ipairs({ waiting, running, listed, expiry }) do redis.call('ZREM', key, id) end
  return redis.call('UNLINK', job(id), log(id), reused(id), cover(id))
end

function steps.sweep()
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', expiry, '-inf', now)) do steps.delete(id) end
end

-- Returns the job's number, or why it has none.
function steps.submit(id, nonce, is_listed, max_queued, earlier, ...)
  steps.sweep()
  if get(id, 'nonce') == nonce then return tonumber(get(id, 'number')) end
  if get(id, 'status') then return 'exists' end
  if redis.call('ZCARD', waiting) >= tonumber(max_queued) then return 'full' end
  if earlier ~= '' and not get(earlier, 'status') then return 'gone' end
  steps.delete(id) -- what an evicted record of this id left behind
  if earlier ~= '' then
    redis.call('COPY', log(earlier), reused(id)) -- so that the earlier job may be deleted
    redis.call('PERSIST', reused(id))            -- or expire
  end
  local number = redis.call('HINCRBY', totals, 'submitted', 1)
  set(id, 'nonce', nonce, 'number', number, 'starts', 0, ...)
  if is_listed == '1' then redis.call('ZADD', listed, number, id) end
  make_wait(id)
  return number
end

-- Returns how often the job has been started; 0 if once more would reach `too_many`.
function steps.claim(id, number, token, too_many)
  if not get(id, 'status') then steps.delete(id) end -- evicted
  local holder = get(id, 'token')
  if not holder or get(id, 'number') ~= number then return false end
  if holder == token then return tonumber(get(id, 'starts')) end
  if holder ~= '' then
    make_wait(id)
    redis.call('HINCRBY', totals, 'recovered', 1)
  end
  if get(id, 'starts') + 1 >= tonumber(too_many) then return 0 end
  set(id, 'status', 'running', 'token', token)
  move(id, waiting, running)
  return redis.call('HINCRBY', job(id), 'starts', 1)
end

function steps.update(id, token, ...)
  if get(id, 'token') ~= token then return false end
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
  return length >= tonumber(position) -- false if the store has lost some of the log
end

function steps.hand_back(id, token)
  if get(id, 'token') ~= token then return false end
  redis.call('HINCRBY', job(id), 'starts', -1)
  make_wait(id)
  return true
end

-- The token '*' ends a job whoever holds it.
function steps.finish(id, token, status, vertices, ...)
  local holder = get(id, 'token')
  if not holder or (token ~= '*' and token ~= holder) then return false end
  set(id, 'status', status, ...)
  redis.call('HDEL', job(id), 'token', 'task') -- the task holds the source's secrets
  redis.call('UNLINK', reused(id))
  redis.call('ZREM', waiting, id)
  redis.call('ZREM', running, id)

  redis.call('HINCRBY', totals, status, 1)
  local cost = cjson.decode(get(id, 'cost') or '{}')
  for _, name in ipairs({ 'queries', 'requests', 'round_trips', 'seconds' }) do
    redis.call('HINCRBYFLOAT', totals, name, cost[name] or 0)
  end

  if vertices ~= '' then redis.call('SET', cover(id), vertices) end
  local expires = now + get(id, 'ttl')
  redis.call('ZADD', expiry, expires, id)
  for _, key in ipairs({ job(id), log(id), cover(id) }) do redis.call('PEXPIREAT', key, expires) end
  return true
end

function steps.report_worker(name, lifetime)
  redis.call('ZADD', workers, now + lifetime, name)
  redis.call('ZREMRANGEBYSCORE', workers, '-inf', now)
end

function views.read(id, ...) return redis.call('HMGET', job(id), ...) end

function views.page(before, limit)
  return redis.call('ZREVRANGEBYSCORE', listed, '(' .. before, 0, 'WITHSCORES', 'LIMIT', 0, limit)
end

function views.unfinished()
  return redis.call('ZUNION', 2, waiting, running, 'WITHSCORES')
end

function views.figures()
  return {
    'queued', redis.call('ZCARD', waiting),
    'running', redis.call('ZCARD', running),
    'workers', redis.call('ZCOUNT', workers, '(' .. now, '+inf'),
    unpack(redis.call('HGETALL', totals)),
  }
end

-- Format 1 has the same records, and a queue of its own. Its processes stop at the new number.
local function upgrade()
  local leases = prefix .. 'leases'
  for _, id in ipairs(redis.call('ZUNION', 2, waiting, leases)) do
    if get(id, 'token') then make_wait(id) end
    redis.call('PERSIST', reused(id))
  end
  redis.call('UNLINK', leases, prefix .. 'bell')
  redis.call('SET', prefix .. 'format', FORMAT)
end

local name, format = ARGV[1], redis.call('GET', prefix .. 'format') or '1'
if format ~= FORMAT and format ~= '1' then
  return redis.error_reply('FORMAT its jobs are in format ' .. format .. ', not ' .. FORMAT)
end
if format ~= FORMAT and steps[name] then upgrade() end
return (steps[name] or views[name])(unpack(ARGV, 2))
