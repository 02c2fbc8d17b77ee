-- What workers do.

local LEASE_S = 10
-- Batches give way to small jobs for this long after each part, so that neither starves the other.
local GIVE_WAY_MS = 500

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
  call('SADD', RQ_QUEUES, QUEUE)
end

-- `uncompiled` names the calculations that the worker cannot run yet. Their jobs wait, with no time counted.
function ledger.claim(id, worker, uncompiled)
  local still_ours = call('LREM', DEQUEUED, 1, id) == 1
  local job = still_ours and find_active(id)
  if not job then return nil end
  if call('EXISTS', RQ_SUSPENDED) == 1 then
    call('LPUSH', QUEUE, id)
    return nil
  end
  if string.find(' ' .. uncompiled .. ' ', ' ' .. job.calculation .. ' ', 1, true) then
    call('RPUSH', QUEUE, id)
    return job.calculation
  end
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

-- Returns 1 if the task is still wanted. `progress` is that of a job in one piece, and never goes back.
function ledger.renew(lease, running_s, progress)
  local job = read_lease(lease)
  if job and enforce_time_limit(job, running_s) then
    call('ZADD', key('leases'), 'XX', now() + LEASE_S, lease)
    local record = key('job', job.id)
    if tonumber(progress) > tonumber(call('HGET', record, 'progress') or 0) then
      call('HSET', record, 'progress', progress)
    end
    return 1
  end
  call('ZREM', key('leases'), lease)
  return 0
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

-- `kind` is `part`, `succeeded` or `failed`. If a task ran twice, its first outcome stands.
function ledger.report(lease, running_s, kind, outcome)
  call('ZREM', key('leases'), lease)
  local job, task = read_lease(lease)
  if not job then return end
  local record = key('job', job.id)
  job.spent_s = call('HINCRBYFLOAT', record, 'spent_s', running_s)
  if kind ~= 'part' then return finish(job, kind, outcome) end
  call('SET', key('give_way'), 1, 'PX', GIVE_WAY_MS)
  if not enforce_time_limit(job, 0) or call('HEXISTS', record .. ':parts', task) == 1 then return end
  if not charge_part(job, #outcome) then return end
  call('HSET', record .. ':parts', task, outcome)
  local done = call('HINCRBY', record, 'parts_done', 1)
  if done == job.parts or job.sequential ~= '' then offer(job, done) end
end
