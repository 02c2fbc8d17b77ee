-- A callback, from the end of its job until it is delivered or given up.

local function set_callback_due(owner, id, due_at)
  call('ZADD', key('owner', owner, 'callbacks'), due_at, id)
  call('SADD', key('callback_owners'), owner)
end

-- It is posted from a copy of the record, since the job may be removed before its receiver is back.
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
  set_callback_due(job.owner, job.id, now())
end

-- Takes the callback that has been due longest, and returns its job's id. If its sender dies, it is due again.
-- `busy_owners` names, with spaces between them, those for whom the sender has no room.
function ledger.claim_callback(lease_s, busy_owners)
  local first = {due_at = now()}
  for _, owner in ipairs(call('SMEMBERS', key('callback_owners'))) do
    local id, due_at = unpack(call('ZRANGE', key('owner', owner, 'callbacks'), 0, 0, 'WITHSCORES'))
    if id and tonumber(due_at) <= first.due_at and not is_listed(owner, busy_owners) then
      first = {owner = owner, id = id, due_at = tonumber(due_at)}
    end
  end
  if not first.id then return nil end
  set_callback_due(first.owner, first.id, now() + lease_s)
  call('HSETNX', key('callback', first.id), 'first_try_at', now())
  return first.id
end

-- `verdict` is `delivered`, `failed`, or `pending` to try again. Returns the state that the callback now has.
-- A pause is as long as the tries so far, so the pauses double; or it is `asked_pause_s`, if that is longer.
function ledger.settle_callback(id, verdict, asked_pause_s, patience_s, longest_pause_s)
  local owner, bytes, first_try_at = unpack(call('HMGET', key('callback', id), 'owner', 'bytes', 'first_try_at'))
  if not owner then return 'settled' end
  local tried_s = now() - (first_try_at or now())
  if verdict == 'pending' and tried_s + asked_pause_s < tonumber(patience_s) then
    local pause_s = math.min(math.max(tried_s, 1), tonumber(longest_pause_s))
    set_callback_due(owner, id, now() + math.max(pause_s, tonumber(asked_pause_s)))
    return 'pending'
  end
  local state = verdict == 'delivered' and 'delivered' or 'failed'
  if call('EXISTS', key('job', id)) == 1 then call('HSET', key('job', id), 'callback', state) end
  call('ZREM', key('owner', owner, 'callbacks'), id)
  if call('EXISTS', key('owner', owner, 'callbacks')) == 0 then call('SREM', key('callback_owners'), owner) end
  call('UNLINK', key('callback', id))
  charge(owner, 'bytes', -bytes)
  return state
end
