-- What workers do. A lease is the text `JOB TASK WORKER ATTEMPT`, where ATTEMPT is new for each claim.

local LEASE_S = 10
-- A job waits a moment for the one before it of its name, if that began as recently as this. See `claim`.
local RECENT_S = 1

-- rq's registration of a worker, which a full Redis would refuse, so that working workers would count as gone.
-- `sizes` names the sizes of job that the worker takes, and the remaining arguments are its fields.
function ledger.announce(worker, ttl_s, sizes, ...)
  call('HSET', worker, ...)
  call('EXPIRE', worker, ttl_s)
  call('SADD', RQ_WORKERS, worker)
  for size in string.gmatch(sizes, '%S+') do
    call('SADD', RQ_WORKERS .. ':' .. QUEUE_NAMES[size], worker)
    call('SADD', RQ_QUEUES, RQ_QUEUE .. QUEUE_NAMES[size])
  end
end

-- The first job in a queue whose kernels the worker has. The calculations that it passes over go into `passed`.
local function first_runnable(queue, uncompiled, passed)
  local position = 0
  while true do
    local id = call('LINDEX', queue_key(queue), position)
    if not id then return nil end
    local job = find_active(id)
    if not job or turn_of(job) ~= turn_of(queue) or call('EXISTS', key('job', id, 'tasks')) == 0 then
      call('LREM', queue_key(queue), 0, id)
    elseif is_listed(job.calculation, uncompiled) then
      table.insert(passed, job.calculation)
      position = position + 1
    else
      return job
    end
  end
end

-- The id of the job before this one of its name, if that has just begun on another worker; else ''.
local function recent_predecessor(job)
  if job.name_key == '' then return '' end
  local id = call('ZRANGE', named(job, 'active'), '(' .. job.id, '-', 'BYLEX', 'REV', 'LIMIT', 0, 1)[1]
  local started_at = id and call('HGET', key('job', id), 'started_at')
  if started_at and now() - started_at < RECENT_S then return id end
  return ''
end

-- A batch goes to the back of its queue after each claim, so that one owner's batches take turns too.
local function lease_task(job, worker, attempt)
  local tasks = key('job', job.id, 'tasks')
  local task = call('LPOP', tasks)
  call('LREM', queue_key(job), 1, job.id)
  if call('EXISTS', tasks) == 1 then call('RPUSH', queue_key(job), job.id) end
  if job.status == 'queued' then set_status(job, 'running', 'started_at') end
  charge_time(job, TURN_S)
  local lease = table.concat({job.id, task, worker, attempt}, ' ')
  call('ZADD', key('leases'), now() + LEASE_S, lease)
  return {
    job_id = job.id, lease = lease, number = tonumber(task), parts = job.parts, digest = job.digest,
    is_named = job.name_key ~= '', max_result_values = tonumber(job.max_result_values),
    predecessor_id = recent_predecessor(job), is_unplanned = job.stage == 'unplanned',
  }
end

-- Returns JSON with the `task` whose turn it is, if there is one. `uncompiled` names the calculations that the
-- worker cannot run yet. Their jobs wait with no time counted, and `awaited` names the first one's calculation.
function ledger.claim(worker, attempt, sizes, uncompiled)
  if call('EXISTS', RQ_SUSPENDED) == 1 then return cjson.encode({suspended = true}) end
  local queues, passed, task = queues_in_turn(), {}, nil
  for _, queue in ipairs(queues) do
    local job = is_listed(queue.size, sizes) and first_runnable(queue, uncompiled, passed)
    if job then
      task = lease_task(job, worker, attempt)
      break
    end
  end
  if task then
    for _, queue in ipairs(queues) do
      if call('EXISTS', queue_key(queue)) == 1 then ring_bell(queue.size) end
    end
  end
  return cjson.encode({task = task, awaited = passed[1]})
end

-- The job of a lease, or nil if that has ended; then the task, the worker and the attempt.
local function read_lease(lease)
  local id, task, worker, attempt = string.match(lease, '(%S+) (%S+) (%S+) (%S+)')
  return find_active(id), task, worker, attempt
end

local function enforce_time_limit(job, running_s)
  if job.spent_s + running_s <= tonumber(job.timeout_s) then return true end
  job.spent_s = job.spent_s + running_s
  abort(job, 'failed', 'time_limit', 'The job computed for longer than the limit of ' .. job.timeout_s ..
    ' s set by --job-timeout-s (GRIDSOLVE_JOB_TIMEOUT_S).')
  return false
end

-- Returns 1 if the task is still wanted. `new_s` is the time since the worker last told of this task.
-- `progress` is that of a job in one piece, and never goes back.
function ledger.renew(lease, running_s, new_s, progress)
  local job = read_lease(lease)
  if job and enforce_time_limit(job, running_s) then
    call('ZADD', key('leases'), 'XX', now() + LEASE_S, lease)
    charge_time(job, new_s)
    local record = key('job', job.id)
    if tonumber(progress) > tonumber(call('HGET', record, 'progress') or 0) then
      call('HSET', record, 'progress', progress)
    end
    return 1
  end
  call('ZREM', key('leases'), lease)
  return 0
end

local function is_a_small_job_waiting(other_than)
  for _, queue in ipairs(active_queues()) do
    if queue.size == 'small' then
      for _, id in ipairs(call('LRANGE', queue_key(queue), 0, 1)) do
        if id ~= other_than then return true end
      end
    end
  end
  return false
end

local function resize(job, size)
  leave_queue(job)
  job.size = size
  call('HSET', key('job', job.id), 'size', size)
  call('HSET', RQ_JOB .. job.id, 'origin', queue_name(job))
  join_queue(job)
end

-- For a job that was taken for small and is not. If another small job is waiting, this one moves to the front of
-- its owner's long queue, where its task starts again. Returns 1 if so.
function ledger.make_way(lease)
  local job, task = read_lease(lease)
  if not job or not is_a_small_job_waiting(job.id) or call('ZREM', key('leases'), lease) == 0 then return 0 end
  resize(job, 'long')
  call('LPUSH', key('job', job.id, 'tasks'), task)
  enqueue(job, 'LPUSH')
  return 1
end

-- Ends a lease and counts its time. Returns what `read_lease` does.
local function close_lease(lease, running_s, new_s)
  call('ZREM', key('leases'), lease)
  local job, task, worker, attempt = read_lease(lease)
  if job then
    job.spent_s = call('HINCRBYFLOAT', key('job', job.id), 'spent_s', running_s)
    charge_time(job, new_s)
  end
  return job, task, worker, attempt
end

-- Parts first use up the room that was reserved for the result.
local function charge_part(job, part_bytes)
  local record = key('job', job.id)
  local beyond = math.min(part_bytes, -call('HINCRBY', record, 'reserved_bytes', -part_bytes))
  if beyond <= 0 then return true end
  if usage(job.owner, 'bytes') + beyond > tonumber(call('HGET', record, 'max_bytes')) then
    abort(job, 'failed', 'storage_full', 'The parts of this job take more than its key may store. ' ..
      'Delete jobs or networks, or raise --max-stored-mb (GRIDSOLVE_MAX_STORED_MB).')
    return false
  end
  charge(job.owner, 'bytes', beyond)
  call('HINCRBY', record, 'bytes', beyond)
  return true
end

-- A task ends with one of the reports below. If it ran twice, its first outcome stands.

-- A long part is stored in slices. Its first comes with the report, and the later ones before that, one by one.
function ledger.set_part_slice(lease, number, slice)
  local job, task, _, attempt = read_lease(lease)
  if job then call('HSET', key('job', job.id, 'parts'), table.concat({task, attempt, number}, ':'), slice) end
end

function ledger.report_part(lease, running_s, new_s, first_slice, later_count)
  local job, task, _, attempt = close_lease(lease, running_s, new_s)
  if not job then return end
  local record, parts = key('job', job.id), key('job', job.id, 'parts')
  if not enforce_time_limit(job, 0) or call('HEXISTS', parts, task) == 1 then return end
  local bytes, later_fields = #first_slice, {}
  for number = 1, tonumber(later_count) do
    later_fields[number] = table.concat({task, attempt, number}, ':')
    local slice_bytes = call('HSTRLEN', parts, later_fields[number])
    if slice_bytes == 0 then return offer(job, task) end  -- lost in a failover
    bytes = bytes + slice_bytes
  end
  if not charge_part(job, bytes) then return end
  call('HSET', parts, task, first_slice)
  if #later_fields > 0 then call('HSET', parts, task .. ':later', table.concat(later_fields, ' ')) end
  local done = call('HINCRBY', record, 'parts_done', 1)
  if done == job.parts or job.sequential ~= '' then offer(job, done) end
end

-- A follower has its network now. `header` tells how it is to run, with the names that `ledger.submit` takes.
function ledger.report_plan(lease, running_s, new_s, header, request, network)
  local job = close_lease(lease, running_s, new_s)
  if not job or job.stage ~= 'unplanned' then return end
  local record, plan = key('job', job.id), cjson.decode(header)
  local bytes = #request + plan.network_bytes + plan.reserved_bytes
  for _, name in ipairs({'request', 'first_request', 'first_handover'}) do
    bytes = bytes - call('HSTRLEN', record, name)
  end
  if usage(job.owner, 'bytes') + bytes > tonumber(call('HGET', record, 'max_bytes')) then
    return abort(job, 'failed', 'storage_full', 'The network and the result of this job take more than its key ' ..
      'may store. Delete jobs or networks, or raise --max-stored-mb (GRIDSOLVE_MAX_STORED_MB).')
  end
  charge_job(job, bytes)
  call('HDEL', record, 'first_request', 'first_handover')
  call('HSET', record, 'request', request, 'parts', plan.parts, 'sequential', plan.sequential,
    'reserved_bytes', plan.reserved_bytes)
  use_content(job, plan.digest, network)
  set_stage(job, '')
  resize(job, plan.size)
  job.parts, job.sequential = plan.parts, plan.sequential
  call('UNLINK', record .. ':tasks')  -- the task may have been offered again meanwhile
  list_tasks(job)
  enqueue(job, 'LPUSH')
end

function ledger.report_failure(lease, running_s, new_s, error_json)
  local job = close_lease(lease, running_s, new_s)
  if job then fail(job, 'failed', error_json) end
end

-- A result's slices are set before the report, and expire unless it keeps them. Only a short result comes with the
-- report, as `only_slice`. `handover` is empty without a solved network, and
-- `alarms` is not given for a job that has none to compare.
function ledger.report_result(lease, running_s, new_s, contents, slice_count, only_slice, handover, alarms)
  local id = string.match(lease, '%S+')
  local job, task, _, attempt = close_lease(lease, running_s, new_s)
  local slices = slice_keys(id, attempt, slice_count)
  if not job then
    -- This may be a repeat of a report whose answer was lost.
    if call('HGET', key('job', id), 'attempt') ~= attempt then call('UNLINK', unpack(slices)) end
    return
  end
  if only_slice ~= '' then call('SET', slices[1], only_slice) end
  if call('EXISTS', unpack(slices)) < #slices then  -- lost in a failover
    call('UNLINK', unpack(slices))
    return offer(job, task)
  end
  local bytes = #contents
  for _, slice in ipairs(slices) do
    call('PERSIST', slice)
    bytes = bytes + call('STRLEN', slice)
  end
  call('HSET', key('job', id), 'contents', contents, 'attempt', attempt, 'slice_count', slice_count)
  if handover ~= '' then call('HSET', key('job', id), 'handover', handover) end
  job.alarms = alarms
  finish(job, 'succeeded', bytes)
end

-- A plain SET, for when Redis is full: accepted jobs must still end.
function ledger.set_slice(name, data, ttl_s)
  call('SET', name, data, 'NX', 'EX', ttl_s)
end
