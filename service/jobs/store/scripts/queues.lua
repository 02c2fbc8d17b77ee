-- Each owner has two rq queues, one for small jobs and one for long ones, and all the queues take turns.
-- A `queue` here is any table with `owner` and `size`, so a job stands for the queue that it belongs to.

-- Every task counts as at least this long, so that queues of very short jobs simply alternate.
local TURN_S = 0.1

local function queue_name(queue)
  local name = QUEUE_NAMES[queue.size]
  if queue.owner == ANONYMOUS then return name end
  return name .. '-' .. queue.owner
end

local function queue_key(queue)
  return RQ_QUEUE .. queue_name(queue)
end

local function turn_of(queue)
  return queue.owner .. ' ' .. queue.size
end

-- The queues that have active jobs, starting with the one that has used the least computing time.
local function active_queues()
  local queues, turns = {}, call('ZRANGE', key('turns'), 0, -1, 'WITHSCORES')
  for index = 1, #turns, 2 do
    local owner, size = string.match(turns[index], '(%S+) (%S+)')
    local queue = {owner = owner, size = size, used_s = tonumber(turns[index + 1])}
    queue.has_tasks = call('EXISTS', queue_key(queue)) == 1
    table.insert(queues, queue)
  end
  return queues
end

-- A queue that was idle starts level with the next in turn: it neither owes time nor has saved any up.
local function starting_time_s()
  local used_s = 0
  for _, queue in ipairs(active_queues()) do
    used_s = queue.used_s
    if queue.has_tasks then break end
  end
  return used_s
end

local function join_queue(job)
  charge(job.owner, job.size, 1)
  if not call('ZSCORE', key('turns'), turn_of(job)) then
    call('ZADD', key('turns'), starting_time_s(), turn_of(job))
    call('SADD', RQ_QUEUES, queue_key(job))
  end
end

local function leave_queue(job)
  if call('EXISTS', key('job', job.id, 'tasks')) == 1 then call('LREM', queue_key(job), 0, job.id) end
  charge(job.owner, job.size, -1)
  if usage(job.owner, job.size) > 0 then return end
  call('ZREM', key('turns'), turn_of(job))
  if job.owner ~= ANONYMOUS then call('SREM', RQ_QUEUES, queue_key(job)) end
  if call('EXISTS', key('turns')) == 0 then call('UNLINK', key('bell', 'small'), key('bell', 'long')) end
end

local function charge_time(queue, seconds)
  call('ZADD', key('turns'), 'XX', 'INCR', seconds, turn_of(queue))
end

local function ring_bell(size)
  if call('EXISTS', key('bell', size)) == 0 then call('LPUSH', key('bell', size), 1) end
end

-- `push` is LPUSH for the front of the queue, or RPUSH for its back.
local function enqueue(job, push)
  call(push, queue_key(job), job.id)
  ring_bell(job.size)
end

-- The queues with waiting tasks, in the order in which a free worker serves them.
local function queues_in_turn()
  local running = {}
  for _, lease in ipairs(call('ZRANGE', key('leases'), 0, -1)) do
    local owner = call('HGET', key('job', string.match(lease, '%S+')), 'owner')
    if owner then running[owner] = (running[owner] or 0) + 1 end
  end
  local waiting = {}
  for _, queue in ipairs(active_queues()) do
    queue.running = running[queue.owner] or 0
    if queue.has_tasks then table.insert(waiting, queue) end
  end
  table.sort(waiting, function(a, b)
    if a.running ~= b.running then return a.running < b.running end
    if a.used_s ~= b.used_s then return a.used_s < b.used_s end
    return a.size == 'small' and b.size ~= 'small'
  end)
  return waiting
end
