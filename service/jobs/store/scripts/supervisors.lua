-- What supervisors do.

local MAX_CRASHES = 3

local function revoke(lease, crashed)
  call('ZREM', key('leases'), lease)
  local job, task, _, attempt = read_lease(lease)
  -- The worker may have died while it stored its result.
  local slice = 0
  while call('UNLINK', key('job', string.match(lease, '%S+'), 'result', attempt, slice)) == 1 do slice = slice + 1 end
  if not job then return end
  if crashed and call('HINCRBY', key('job', job.id), 'crashes:' .. task, 1) >= MAX_CRASHES then
    abort(job, 'failed', 'worker_crashed', 'The worker died each of the ' .. MAX_CRASHES ..
      ' times that it ran this job. It may have run out of memory.')
  else
    offer(job, task)
  end
end

-- rq's own clean-up uses a transaction, which a full Redis refuses.
local function forget_dead_workers()
  for _, worker in ipairs(call('SMEMBERS', RQ_WORKERS)) do
    if call('EXISTS', worker) == 0 then
      call('SREM', RQ_WORKERS, worker)
      for _, name in pairs(QUEUE_NAMES) do call('SREM', RQ_WORKERS .. ':' .. name, worker) end
    end
  end
end

-- For a worker that has ended: its tasks go back to their queues at once.
function ledger.revoke_worker(name, crashed)
  for _, lease in ipairs(call('ZRANGE', key('leases'), 0, -1)) do
    if select(3, read_lease(lease)) == name then revoke(lease, crashed == '1') end
  end
  call('UNLINK', RQ_WORKER .. name)
  forget_dead_workers()
end

function ledger.sweep()
  for _, lease in ipairs(call('ZRANGE', key('leases'), 0, now(), 'BYSCORE')) do revoke(lease, true) end
  for _, id in ipairs(call('ZRANGE', key('expiry'), 0, now(), 'BYSCORE', 'LIMIT', 0, 2000)) do remove(find(id)) end
  forget_dead_workers()
end

-- Puts back the jobs that have left their rq queue with work still to do, and returns how many.
-- The arguments are the fields of an rq job, since `rq empty` deletes that too.
function ledger.requeue(...)
  local in_queue, leased, count = {}, {}, 0
  for _, queue in ipairs(active_queues()) do
    for _, id in ipairs(call('LRANGE', queue_key(queue), 0, -1)) do in_queue[id] = true end
    call('UNLINK', queue_key(queue) .. ':intermediate')  -- where a plain rq worker puts what it takes
  end
  for _, lease in ipairs(call('ZRANGE', key('leases'), 0, -1)) do leased[string.match(lease, '%S+')] = true end
  for _, id in ipairs(call('ZRANGE', key('active'), 0, -1, 'REV')) do
    local has_tasks = call('EXISTS', key('job', id, 'tasks')) == 1
    local is_astray = (has_tasks and not in_queue[id]) or (not has_tasks and not leased[id])
    local job = is_astray and find_active(id)
    if job and job.stage ~= 'waiting' then
      if not has_tasks then list_tasks(job) end
      describe_to_rq(job, ...)
      enqueue(job, 'LPUSH')
      count = count + 1
    end
  end
  return count
end
