-- A job's record, from one state to the next.

local FIELDS = {
  'owner', 'calculation', 'status', 'digest', 'network_id', 'parts', 'bytes', 'spent_s', 'timeout_s', 'ttl_s', 'key',
  'sequential', 'name_key', 'keep_last', 'callback', 'callback_on', 'size', 'max_result_values',
  'from_job', 'stage', 'origin_network_id',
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

local function set_status(job, status, time_field)
  call('ZREM', key('queued'), job.id)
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

local function slice_keys(id, attempt, count)
  local slices = {}
  for index = 1, tonumber(count) do slices[index] = key('job', id, 'result', attempt, index - 1) end
  return slices
end

-- A job that `keep_last` removes as soon as it has ended stays readable a moment, for a client that waits for it.
local function remove_record(job, superseded)
  local record = key('job', job.id)
  local attempt, slice_count, ended_at = unpack(call('HMGET', record, 'attempt', 'slice_count', 'ended_at'))
  local slices = slice_keys(job.id, attempt, slice_count or 0)
  if superseded and ended_at + SUPERSEDED_S > now() then
    for _, slice in ipairs(slices) do call('EXPIRE', slice, SUPERSEDED_S) end
    call('EXPIRE', record, SUPERSEDED_S)
    call('RENAME', record, record .. ':superseded')
  else
    call('UNLINK', record, unpack(slices))
  end
  call('UNLINK', record .. ':ended', record .. ':arrays', key('owner', job.owner, 'key', job.key))
end

local function remove(job, superseded)
  local record = key('job', job.id)
  unlist_under(job, job.status)
  unlist_under(job, '*')
  call('ZREM', key('owner', job.owner, 'on', job.network_id), job.id)
  if job.name_key ~= '' then
    for _, which in ipairs({'all', 'ended', 'answered'}) do call('ZREM', named(job, which), job.id) end
    if call('EXISTS', named(job, 'answered')) == 0 then call('UNLINK', named(job, 'news')) end
    if call('EXISTS', named(job, 'all')) == 0 then forget_name(job) end
  end
  -- A job that ended under format 1 kept neither its request nor its network.
  if call('HEXISTS', record, 'request') == 1 then
    account_for_content(job.owner, job.digest, -1)
    release_content(job.digest)
  end
  charge(job.owner, 'bytes', -job.bytes)
  call('ZREM', key('expiry'), job.id)
  remove_record(job, superseded)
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

-- The record that rq's tools expect for an entry of a queue. The remaining arguments are its fields.
local function describe_to_rq(job, ...)
  call('HSET', RQ_JOB .. job.id, ...)
  call('HSET', RQ_JOB .. job.id, 'origin', queue_name(job))
end

-- Makes a task the next of its job. A job that was in no queue goes to the front of its own.
local function offer(job, task)
  if call('LPUSH', key('job', job.id, 'tasks'), task) == 1 then enqueue(job, 'LPUSH') end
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
