-- From formats 1 and 2 to this one. Documents and results stay as they are, since their old forms are read too.

-- Two formats have the same key only if the earlier release has run again since the later one did.
local function merge(old, new)
  local kind = call('TYPE', old).ok
  if kind == 'zset' then
    call('ZUNIONSTORE', new, 2, new, old, 'AGGREGATE', 'MAX')
  elseif kind == 'set' then
    call('SUNIONSTORE', new, new, old)
  elseif kind == 'hash' then
    for _, field in ipairs(call('HKEYS', old)) do
      if tonumber(call('HGET', old, field)) then call('HINCRBYFLOAT', new, field, call('HGET', old, field)) end
    end
  end
  call('UNLINK', old)
end

-- Each release cuts batches in its own way, so one that is under way starts again, as a single task.
local function adopt(job)
  local record = key('job', job.id)
  if job.network_id ~= '' then call('ZADD', key('owner', job.owner, 'on', job.network_id), 0, job.id) end
  if not job.active then return end
  job.size = 'long'
  call('HSET', record, 'size', job.size, 'parts', 1, 'parts_done', 0, 'spent_s', 0)
  call('UNLINK', record .. ':parts', record .. ':tasks')
  call('ZADD', key('active'), 0, job.id)
  if job.name_key ~= '' then call('ZADD', named(job, 'active'), 0, job.id) end
  join_queue(job)
end

-- Format 2 had one list of callbacks for all owners.
local function adopt_callbacks()
  for _, id in ipairs(call('ZRANGE', key('callbacks'), 0, -1)) do
    set_callback_due(call('HGET', key('callback', id), 'owner'), id, now())
  end
  call('UNLINK', key('callbacks'))
end

-- By SCAN, since KEYS is among the commands that an ACL often forbids.
local function keys_under(prefix)
  local found, cursor = {}, '0'
  repeat
    local page = call('SCAN', cursor, 'MATCH', prefix .. '*', 'COUNT', 10000)
    cursor = page[1]
    for _, name in ipairs(page[2]) do found[name] = true end
  until cursor == '0'
  return found
end

-- Returns how many jobs it found in that format. The remaining arguments are those of `requeue`.
function ledger.migrate(version, ...)
  local prefix, queue, ids = 'gridsolve:v' .. version .. ':', RQ_QUEUE .. 'gridsolve-v' .. version, {}
  call('UNLINK', prefix .. 'leases', prefix .. 'small', prefix .. 'give_way', queue, queue .. ':intermediate')
  call('SREM', RQ_QUEUES, queue)
  for old in pairs(keys_under(prefix)) do
    local name = string.sub(old, #prefix + 1)
    if call('RENAMENX', old, PREFIX .. name) == 0 then merge(old, PREFIX .. name) end
    ids[#ids + 1] = string.match(name, '^job:(%x+)$')
  end
  for _, id in ipairs(ids) do adopt(find(id)) end
  adopt_callbacks()
  ledger.requeue(...)
  return #ids
end
