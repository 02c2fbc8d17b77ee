-- Every change to a job or a stored network. Each function is one atomic step and one fsync, so a
-- crash leaves either all of it or none. ledger.py defines PREFIX, QUEUE, DEQUEUED and RQ_JOB.
--
-- A job is a list of tasks: one, or a batch's parts and then their merge. While a task is waiting,
-- the job's id stands in rq's queue once. A worker that dequeues it claims the next task under a
-- lease, and a lease that is not renewed gives its task back.
--
--   job:ID                    hash    the record, its request, and its result (zstd) or error
--   job:ID:tasks              list    the tasks that nobody has claimed
--   job:ID:parts              hash    a batch's finished parts
--   job:ID:ended              stream  one entry once it has ended, which wakes long polls
--   content:DIGEST            hash    a network's JSON, and how many jobs and networks use it
--   owner:O:usage             hash    bytes stored and jobs active
--   owner:O:jobs:STATUS:CALC  zset    ids, for lists; either filter may be *
--   owner:O:key:HASH          string  the job that an idempotency key made
--   owner:O:network:ID        hash    a stored network's description and digest
--   owner:O:networks          zset    their ids
--   queued, expiry, leases    zset    by time of creation, of removal, of the lease's end
--   small                     set     queued jobs of one task, which batches give way to
--   statistics                hash    counts and times of ended jobs

local call = redis.call
local LEASE_S = 10
local MAX_CRASHES = 3
-- Batches give way to small jobs for this long after each part, so that neither starves the other.
local GIVE_WAY_MS = 500

local function key(...)
  return PREFIX .. table.concat({...}, ':')
end

local function now()
  local time = call('TIME')
  return time[1] + time[2] / 1e6
end

-- Accounts ---------------------------------------------------------------------------------------

local function usage(owner, what)
  return tonumber(call('HGET', key('owner', owner, 'usage'), what) or 0)
end

local function charge(owner, what, amount)
  local account = key('owner', owner, 'usage')
  if amount ~= 0 and call('HINCRBY', account, what, amount) == 0 then
    call('HDEL', account, what)
  end
end

local function hold_content(digest, data)
  if call('HINCRBY', key('content', digest), 'users', 1) == 1 then
    call('HSET', key('content', digest), 'data', data)
  end
end

local function release_content(digest)
  if call('HINCRBY', key('content', digest), 'users', -1) == 0 then
    call('UNLINK', key('content', digest))
  end
end

-- A job's record ---------------------------------------------------------------------------------

local FIELDS = {'owner', 'calculation', 'status', 'digest', 'parts', 'bytes', 'spent_s', 'timeout_s', 'ttl_s', 'key'}

local function find(id)
  local values = call('HMGET', key('job', id), unpack(FIELDS))
  if not values[1] then return nil end
  local job = {id = id}
  for index, name in ipairs(FIELDS) do job[name] = values[index] end
  job.parts = tonumber(job.parts)
  job.active = job.status == 'queued' or job.status == 'running'
  return job
end

local function find_active(id)
  local job = find(id)
  return job and job.active and job or nil
end

local function list_under(job, status)
  call('ZADD', key('owner', job.owner, 'jobs', status, '*'), 0, job.id)
  call('ZADD', key('owner', job.owner, 'jobs', status, job.calculation), 0, job.id)
end

local function unlist_under(job, status)
  call('ZREM', key('owner', job.owner, 'jobs', status, '*'), job.id)
  call('ZREM', key('owner', job.owner, 'jobs', status, job.calculation), job.id)
end

local function set_status(job, status, time_field)
  call('ZREM', key('queued'), job.id)
  call('SREM', key('small'), job.id)
  unlist_under(job, job.status)
  list_under(job, status)
  job.status = status
  call('HSET', key('job', job.id), 'status', status, time_field, now())
end

local function count_ended(job)
  local statistics = key('statistics')
  local bucket = math.max(0, math.ceil(math.log(job.spent_s * 1000 + 1e-9) / math.log(2)))
  call('HINCRBY', statistics, 'ended ' .. job.calculation .. ' ' .. job.status, 1)
  call('HINCRBY', statistics, 'log2_ms ' .. job.calculation .. ' ' .. bucket, 1)
  call('HINCRBYFLOAT', statistics, 'seconds ' .. job.calculation .. ' sum', job.spent_s)
end

-- The only way out of `queued` and `running`, so a job ends exactly once.
local function finish(job, status, outcome)
  local record = key('job', job.id)
  local bytes = RECORD_BYTES + #outcome
  local expires_at = now() + job.ttl_s
  set_status(job, status, 'ended_at')
  call('HSET', record, status == 'succeeded' and 'result' or 'error', outcome)
  call('HSET', record, 'bytes', bytes, 'expires_at', expires_at)
  call('HDEL', record, 'request')
  if call('DEL', key('job', job.id, 'tasks')) == 1 then call('LREM', QUEUE, 0, job.id) end
  call('UNLINK', key('job', job.id, 'parts'), RQ_JOB .. job.id)
  release_content(job.digest)
  charge(job.owner, 'bytes', bytes - job.bytes)
  charge(job.owner, 'active', -1)
  job.bytes = bytes
  count_ended(job)
  call('ZADD', key('expiry'), expires_at, job.id)
  call('XADD', key('job', job.id, 'ended'), '0-1', 'status', status)
end

local function abort(job, status, code, detail)
  finish(job, status, cjson.encode({code = code, detail = detail}))
end

local function remove(job)
  unlist_under(job, job.status)
  unlist_under(job, '*')
  charge(job.owner, 'bytes', -job.bytes)
  call('ZREM', key('expiry'), job.id)
  call('UNLINK', key('job', job.id), key('job', job.id, 'ended'), key('owner', job.owner, 'key', job.key))
end

local function offer(job, task)
  if call('LPUSH', key('job', job.id, 'tasks'), task) == 1 then call('LPUSH', QUEUE, job.id) end
end

local ledger = {}

-- What clients do --------------------------------------------------------------------------------

-- Returns a verdict and, if that is `accepted`, the id: an earlier job's if the key has been seen.
function ledger.submit(header, request, network, ...)
  local job = cjson.decode(header)
  local earlier = job.key ~= '' and call('GET', key('owner', job.owner, 'key', job.key))
  if earlier then
    local same = call('HGET', key('job', earlier), 'fingerprint') == job.fingerprint
    return {same and 'accepted' or 'key_reused', earlier}
  end
  job.bytes = RECORD_BYTES + #request + #network + job.reserved_bytes
  if network == '' and call('EXISTS', key('content', job.digest)) == 0 then return {'network_gone', ''} end
  if usage(job.owner, 'active') >= job.max_active then return {'queue_full', ''} end
  if usage(job.owner, 'bytes') + job.bytes > job.max_bytes then return {'storage_full', ''} end

  local record, created_at = key('job', job.id), now()
  job.status, job.spent_s = 'queued', 0
  for _, name in ipairs(FIELDS) do call('HSET', record, name, job[name]) end
  call('HSET', record, 'request', request, 'created_at', created_at, 'parts_done', 0)
  call('HSET', record, 'network_id', job.network_id, 'fingerprint', job.fingerprint)
  if job.key ~= '' then call('SET', key('owner', job.owner, 'key', job.key), job.id) end
  hold_content(job.digest, network)
  charge(job.owner, 'bytes', job.bytes)
  charge(job.owner, 'active', 1)
  list_under(job, '*')
  list_under(job, 'queued')
  call('ZADD', key('queued'), created_at, job.id)
  if job.parts == 1 then call('SADD', key('small'), job.id) end
  for task = 0, job.parts - 1 do call('RPUSH', key('job', job.id, 'tasks'), task) end
  call('HSET', RQ_JOB .. job.id, ...)
  call('RPUSH', QUEUE, job.id)
  return {'accepted', job.id}
end

function ledger.cancel(owner, id)
  local job = find(id)
  if not job or job.owner ~= owner then return 0 end
  if job.active then abort(job, 'cancelled', 'cancelled', 'The job was cancelled.') end
  return 1
end

function ledger.delete(owner, id)
  if ledger.cancel(owner, id) == 0 then return 0 end
  remove(find(id))
  return 1
end

function ledger.add_network(owner, id, digest, data, description, max_bytes)
  local bytes = RECORD_BYTES + #data + #description
  if usage(owner, 'bytes') + bytes > tonumber(max_bytes) then return 0 end
  call('HSET', key('owner', owner, 'network', id), 'digest', digest, 'description', description, 'bytes', bytes)
  call('ZADD', key('owner', owner, 'networks'), 0, id)
  hold_content(digest, data)
  charge(owner, 'bytes', bytes)
  return 1
end

function ledger.delete_network(owner, id)
  local digest, bytes = unpack(call('HMGET', key('owner', owner, 'network', id), 'digest', 'bytes'))
  if not digest then return 0 end
  call('DEL', key('owner', owner, 'network', id))
  call('ZREM', key('owner', owner, 'networks'), id)
  release_content(digest)
  charge(owner, 'bytes', -bytes)
  return 1
end

-- Does nothing, but is refused whenever a submission would be.
function ledger.probe()
  return 1
end

-- What workers do --------------------------------------------------------------------------------

-- rq's dequeue, which a full Redis refuses although working off the queue is what frees it.
function ledger.dequeue()
  return call('LMOVE', QUEUE, DEQUEUED, 'LEFT', 'RIGHT')
end

-- rq's registration, which a full Redis refuses too, so that working workers would count as gone.
function ledger.announce(worker, ttl_s, all_workers, queue_workers, ...)
  call('HSET', worker, ...)
  call('EXPIRE', worker, ttl_s)
  call('SADD', all_workers, worker)
  call('SADD', queue_workers, worker)
end

function ledger.claim(id, worker)
  local still_ours = call('LREM', DEQUEUED, 1, id) == 1
  local job = still_ours and find_active(id)
  if not job then return nil end
  if job.parts > 1 and call('EXISTS', key('small'), key('give_way')) == 2 then
    call('RPUSH', QUEUE, id)
    return nil
  end
  local task = call('LPOP', key('job', id, 'tasks'))
  if not task then return nil end
  if call('EXISTS', key('job', id, 'tasks')) == 1 then call('RPUSH', QUEUE, id) end
  if job.parts > 1 then call('SET', key('give_way'), 1, 'PX', GIVE_WAY_MS) end
  if job.status == 'queued' then set_status(job, 'running', 'started_at') end
  local lease = table.concat({id, task, worker}, ' ')
  call('ZADD', key('leases'), now() + LEASE_S, lease)
  return {lease, tonumber(task), job.parts, job.digest}
end

local function read_lease(lease)
  local id, task, worker = string.match(lease, '(%S+) (%S+) (%S+)')
  return find_active(id), task, worker
end

local function enforce_time_limit(job, running_s)
  if job.spent_s + running_s <= tonumber(job.timeout_s) then return true end
  job.spent_s = job.spent_s + running_s
  abort(job, 'failed', 'time_limit', 'The job computed for longer than the limit of ' .. job.timeout_s ..
    ' s set by --job-timeout-s (GRIDSOLVE_JOB_TIMEOUT_S).')
  return false
end

-- Returns 1 if the task is still wanted.
function ledger.renew(lease, running_s)
  local job = read_lease(lease)
  if job and enforce_time_limit(job, running_s) then
    call('ZADD', key('leases'), 'XX', now() + LEASE_S, lease)
    return 1
  end
  call('ZREM', key('leases'), lease)
  return 0
end

-- `kind` is `part`, `succeeded` or `failed`. If a task ran twice, its first outcome stands.
function ledger.report(lease, running_s, kind, outcome)
  call('ZREM', key('leases'), lease)
  local job, task = read_lease(lease)
  if not job then return end
  local record = key('job', job.id)
  job.spent_s = call('HINCRBYFLOAT', record, 'spent_s', running_s)
  if kind ~= 'part' then return finish(job, kind, outcome) end
  call('SET', key('give_way'), 1, 'PX', GIVE_WAY_MS)
  if enforce_time_limit(job, 0) and call('HSETNX', key('job', job.id, 'parts'), task, outcome) == 1 then
    if call('HINCRBY', record, 'parts_done', 1) == job.parts then offer(job, job.parts) end
  end
end

-- What supervisors do ----------------------------------------------------------------------------

local function revoke(lease, crashed)
  call('ZREM', key('leases'), lease)
  local job, task = read_lease(lease)
  if not job then return end
  if crashed and call('HINCRBY', key('job', job.id), 'crashes:' .. task, 1) >= MAX_CRASHES then
    abort(job, 'failed', 'worker_crashed', 'The worker died each of the ' .. MAX_CRASHES ..
      ' times that it ran this job. It may have run out of memory.')
  else
    offer(job, task)
  end
end

function ledger.revoke_worker(name, crashed)
  for _, lease in ipairs(call('ZRANGE', key('leases'), 0, -1)) do
    if select(3, read_lease(lease)) == name then revoke(lease, crashed == '1') end
  end
end

function ledger.sweep()
  for _, lease in ipairs(call('ZRANGE', key('leases'), 0, now(), 'BYSCORE')) do revoke(lease, true) end
  -- A worker may have died between dequeue and claim. If it is alive, its claim just finds nothing.
  for _ = 1, call('LLEN', DEQUEUED) do
    local id = call('RPOP', DEQUEUED)
    if find_active(id) then call('LPUSH', QUEUE, id) end
  end
  for _, id in ipairs(call('ZRANGE', key('expiry'), 0, now(), 'BYSCORE', 'LIMIT', 0, 2000)) do remove(find(id)) end
end
