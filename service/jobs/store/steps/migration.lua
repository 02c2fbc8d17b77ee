-- From format 1 to this one. Its documents stay as they are, since one that is not compressed is read too.

local OLD_PREFIX, OLD_QUEUE = 'gridsolve:v1:', 'rq:queue:gridsolve-v1'

-- Both formats hold a key only if the earlier release has run again since the later one did.
local function merge(old, new)
  local kind = call('TYPE', old).ok
  if kind == 'zset' then
    call('ZUNIONSTORE', new, 2, new, old, 'AGGREGATE', 'MAX')
  elseif kind == 'set' then
    call('SUNIONSTORE', new, new, old)
  elseif kind == 'hash' then
    for _, field in ipairs(call('HKEYS', old)) do
      if field ~= 'data' then call('HINCRBYFLOAT', new, field, call('HGET', old, field)) end
    end
  end
  call('UNLINK', old)
end

-- This release cuts batches differently, so one that is under way starts again, as a single task.
local function adopt(job)
  local record = key('job', job.id)
  if job.network_id ~= '' then call('ZADD', key('owner', job.owner, 'on', job.network_id), 0, job.id) end
  if not job.active then return end
  call('HSET', record, 'parts', 1, 'parts_done', 0, 'spent_s', 0)
  call('UNLINK', record .. ':parts', record .. ':tasks')
  call('ZADD', key('active'), 0, job.id)
end

-- The arguments are those of `requeue`.
function ledger.migrate(...)
  local ids = {}
  call('UNLINK', OLD_PREFIX .. 'leases', OLD_QUEUE, OLD_QUEUE .. ':intermediate')
  for _, old in ipairs(call('KEYS', OLD_PREFIX .. '*')) do
    local name = string.sub(old, #OLD_PREFIX + 1)
    if call('RENAMENX', old, PREFIX .. name) == 0 then merge(old, PREFIX .. name) end
    ids[#ids + 1] = string.match(name, '^job:(%x+)$')
  end
  for _, id in ipairs(ids) do adopt(find(id)) end
  ledger.requeue(...)
  return #ids
end
