-- A job's record, from one state to the next.

local FIELDS = {
  'owner', 'calculation', 'status', 'digest', 'network_id', 'parts', 'bytes', 'spent_s', 'timeout_s', 'ttl_s', 'key',
  'sequential', 'name_key', 'keep_last', 'callback',
}
-- Long enough for a client that waits for a job to read it.
local SUPERSEDED_S = 5

local function find(id)
  local values = call('HMGET', key('job', id), unpack(FIELDS))
  if not values[1] then return nil end
  local job = {id = id}
  for index, name in ipairs(FIELDS) do job[name] = values[index] or '' end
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

local function named(job, which)
  return key('owner', job.owner, 'name', job.name_key, which)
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

local function remove(job, superseded)
  local record = key('job', job.id)
  unlist_under(job, job.status)
  unlist_under(job, '*')
  call('ZREM', key('owner', job.owner, 'on', job.network_id), job.id)
  if job.name_key ~= '' then
    for _, which in ipairs({'all', 'ended', 'answered'}) do call('ZREM', named(job, which), job.id) end
    if call('EXISTS', named(job, 'answered')) == 0 then call('UNLINK', named(job, 'news')) end
  end
  -- A job that ended under format 1 kept neither its request nor its network.
  if call('HEXISTS', record, 'request') == 1 then
    account_for_content(job.owner, job.digest, -1)
    release_content(job.digest)
  end
  charge(job.owner, 'bytes', -job.bytes)
  call('ZREM', key('expiry'), job.id)
  if superseded and call('HGET', record, 'ended_at') + SUPERSEDED_S > now() then
    call('EXPIRE', record, SUPERSEDED_S)
    call('RENAME', record, record .. ':superseded')
  end
  call('UNLINK', record, record .. ':ended', record .. ':arrays', key('owner', job.owner, 'key', job.key))
end

local function end_under_name(job)
  call('ZADD', named(job, 'ended'), 0, job.id)
  if job.status ~= 'cancelled' then
    call('ZADD', named(job, 'answered'), 0, job.id)
    call('XADD', named(job, 'news'), 'MAXLEN', 1, '*', 'id', job.id)
  end
  if job.keep_last ~= '' then
    -- Cancelled jobs must not push out the answer that readers of the name are shown.
    local latest = call('ZRANGE', named(job, 'answered'), -1, -1)[1]
    for _, id in ipairs(call('ZRANGE', named(job, 'ended'), 0, -1 - job.keep_last)) do
      if id ~= latest then remove(find(id), true) end
    end
  end
end

-- From a copy, since the job may be removed before its receiver is back.
local function schedule_callback(job)
  local copy, bytes = key('callback', job.id), RECORD_BYTES
  for name in string.gmatch(SHOWN_FIELDS, '%S+') do
    local value = call('HGET', key('job', job.id), name)
    if value then
      call('HSET', copy, name, value)
      bytes = bytes + #value
    end
  end
  call('HSET', copy, 'bytes', bytes)
  charge(job.owner, 'bytes', bytes)
  call('ZADD', key('callbacks'), now(), job.id)
end

local function leave_queue(job)
  if call('DEL', key('job', job.id, 'tasks')) == 1 then call('LREM', QUEUE, 0, job.id) end
  call('ZREM', key('active'), job.id)
  -- With what a plain rq worker leaves of an entry that it took.
  call('UNLINK', RQ_JOB .. job.id, RQ_RESULTS .. job.id)
  call('ZREM', RQ_FAILED, job.id)
end

-- The only way out of `queued` and `running`, so a job ends exactly once.
local function finish(job, status, outcome)
  local record = key('job', job.id)
  local bytes = RECORD_BYTES + #outcome + call('STRLEN', record .. ':arrays')
  for _, name in ipairs({'request', 'meta', 'callback_url'}) do bytes = bytes + call('HSTRLEN', record, name) end
  local expires_at = now() + job.ttl_s
  set_status(job, status, 'ended_at')
  call('HSET', record, status == 'succeeded' and 'result' or 'error', outcome)
  call('HSET', record, 'bytes', bytes, 'expires_at', expires_at)
  call('UNLINK', record .. ':parts')
  leave_queue(job)
  account_for_content(job.owner, job.digest, 1)
  charge(job.owner, 'bytes', bytes - job.bytes)
  charge(job.owner, 'active', -1)
  count_ended(job)
  call('ZADD', key('expiry'), expires_at, job.id)
  call('XADD', record .. ':ended', '0-1', 'status', status)
  if job.callback == 'pending' then schedule_callback(job) end
  if job.name_key ~= '' then end_under_name(job) end
end

local function abort(job, status, code, detail)
  finish(job, status, cjson.encode({code = code, detail = detail}))
end

local function offer(job, task)
  if call('LPUSH', key('job', job.id, 'tasks'), task) == 1 then call('LPUSH', QUEUE, job.id) end
end

-- Lists the parts that are not done, or else the merge. Of parts in sequence only the next may run.
local function list_tasks(job)
  local tasks = key('job', job.id, 'tasks')
  for task = 0, job.parts - 1 do
    if call('HEXISTS', key('job', job.id, 'parts'), task) == 0 then
      call('RPUSH', tasks, task)
      if job.sequential ~= '' then return end
    end
  end
  if call('EXISTS', tasks) == 0 then call('RPUSH', tasks, job.parts) end
end
