-- What supervisors do.

local MAX_CRASHES = 3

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

-- Puts back the jobs that have left rq's queue with work still to do, and returns how many.
-- The arguments are the fields of an rq job, since `rq empty` deletes that too.
function ledger.requeue(...)
  local in_queue, leased, count = {}, {}, 0
  for _, list in ipairs({QUEUE, DEQUEUED}) do
    for _, id in ipairs(call('LRANGE', list, 0, -1)) do in_queue[id] = true end
  end
  for _, lease in ipairs(call('ZRANGE', key('leases'), 0, -1)) do leased[string.match(lease, '%S+')] = true end
  for _, id in ipairs(call('ZRANGE', key('active'), 0, -1, 'REV')) do
    local has_tasks = call('EXISTS', key('job', id, 'tasks')) == 1
    local job = (has_tasks and not in_queue[id] or not has_tasks and not leased[id]) and find_active(id)
    if job then
      if not has_tasks then list_tasks(job) end
      call('HSET', RQ_JOB .. id, ...)
      call('LPUSH', QUEUE, id)
      count = count + 1
    end
  end
  return count
end
