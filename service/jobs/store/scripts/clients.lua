-- What clients do.

local function refusal_of(job, network)
  if network == '' and call('EXISTS', key('content', job.digest)) == 0 then return 'network_gone' end
  if usage(job.owner, 'active') >= job.max_active then return 'queue_full' end
  if usage(job.owner, 'bytes') + job.bytes > job.max_bytes then return 'storage_full' end
end

-- What a record has besides the `FIELDS`, which the scripts read.
local OTHER_FIELDS = {'fingerprint', 'name', 'meta', 'callback_url', 'stale_after_s', 'reserved_bytes', 'max_bytes'}

-- Ids order an owner's jobs, so they come from this one clock, and rise even if it is set back.
local function new_job_id(job)
  local time = call('TIME')
  local microseconds = time[1] * 1e6 + time[2]
  local newest = call('ZRANGE', key('owner', job.owner, 'jobs', '*', '*'), -1, -1)[1]
  if newest then microseconds = math.max(microseconds, microseconds_of(newest) + 1) end
  return string.format('%014x', microseconds) .. job.id_suffix
end

local function record_job(job, request)
  local record, created_at = key('job', job.id), now()
  job.status, job.spent_s = 'queued', 0
  local values = {'request', request, 'created_at', created_at, 'parts_done', 0}
  for _, names in ipairs({FIELDS, OTHER_FIELDS}) do
    for _, name in ipairs(names) do
      table.insert(values, name)
      table.insert(values, job[name])
    end
  end
  call('HSET', record, unpack(values))
  call('ZADD', key('active'), 0, job.id)
  call('ZADD', key('queued'), created_at, job.id)
  list_under(job, '*')
  list_under(job, 'queued')
  if job.name_key ~= '' then
    call('ZADD', named(job, 'all'), 0, job.id)
    call('ZADD', named(job, 'active'), 0, job.id)
  end
  if job.network_id ~= '' then call('ZADD', key('owner', job.owner, 'on', job.network_id), 0, job.id) end
  if job.key ~= '' then call('SET', key('owner', job.owner, 'key', job.key), job.id) end
end

-- The first job may have ended since the API looked.
local function follow(first, job)
  if first.active then
    call('ZADD', key('job', first.id, 'followers'), 0, job.id)
  elseif has_handover(first) then
    hand_over(first, job)
  else
    fail(job, 'failed', error_after(first))
  end
end

-- Returns a verdict and, if that is `accepted`, the id: an earlier job's if the key has been seen.
-- The arrays are large, so they do not pass through Lua: they were set just before, to expire unless kept here.
function ledger.submit(header, request, network, ...)
  local job = cjson.decode(header)
  local arrays = key('arrays', job.id_suffix)
  local earlier = job.key ~= '' and call('GET', key('owner', job.owner, 'key', job.key))
  if earlier then
    call('UNLINK', arrays)
    local same = call('HGET', key('job', earlier), 'fingerprint') == job.fingerprint
    return {same and 'accepted' or 'key_reused', earlier}
  end
  if call('STRLEN', arrays) ~= job.array_bytes then return redis.error_reply('ERR the profiles were not kept') end
  local first = job.stage == 'waiting' and find(job.from_job)
  if first then
    job.digest, job.size = first.digest, first.size
  elseif job.stage == 'waiting' then
    call('UNLINK', arrays)
    return {'job_gone', ''}
  end
  job.bytes = RECORD_BYTES + #request + #job.meta + job.array_bytes + job.network_bytes + job.reserved_bytes
  local refusal = refusal_of(job, network)
  if refusal then
    call('UNLINK', arrays)
    return {refusal, ''}
  end
  job.id = new_job_id(job)
  if call('PERSIST', arrays) == 1 then call('RENAME', arrays, key('job', job.id, 'arrays')) end
  keep_content(job.digest, network)
  charge(job.owner, 'bytes', job.bytes)
  charge(job.owner, 'active', 1)
  record_job(job, request)
  describe_to_rq(job, ...)
  join_queue(job)
  if first then
    follow(first, find(job.id))
  else
    list_tasks(job)
    enqueue(job, 'RPUSH')
  end
  return {'accepted', job.id}
end

function ledger.cancel(owner, id)
  local job = find(id)
  if not job or job.owner ~= owner then return 0 end
  if job.active then abort(job, 'cancelled', 'cancelled', 'The job was cancelled.') end
  return 1
end

function ledger.delete(owner, id)
  if ledger.cancel(owner, id) == 0 then return 0 end
  local job = find(id)  -- its own `keep_last` may have removed it
  if job then remove(job) end
  return 1
end

local function move_alias(owner, alias, id)
  local earlier = call('HGET', key('owner', owner, 'aliases'), alias)
  if earlier then call('HDEL', key('owner', owner, 'network', earlier), 'alias') end
  call('HSET', key('owner', owner, 'aliases'), alias, id)
  call('HSET', key('owner', owner, 'network', id), 'alias', alias)
end

function ledger.add_network(owner, id, alias, digest, data, network_bytes, description, max_bytes, files)
  local bytes = RECORD_BYTES + network_bytes + #description + #files
  if usage(owner, 'bytes') + bytes > tonumber(max_bytes) then return 0 end
  call('HSET', key('owner', owner, 'network', id), 'digest', digest, 'description', description, 'bytes', bytes)
  if files ~= '' then call('HSET', key('owner', owner, 'network', id), 'files', files) end
  call('ZADD', key('owner', owner, 'networks'), 0, id)
  if alias ~= '' then move_alias(owner, alias, id) end
  keep_content(digest, data)
  charge(owner, 'bytes', bytes)
  return 1
end

-- The id and the digest of the network with this id or alias.
function ledger.find_network(owner, id_or_alias)
  local id = call('HGET', key('owner', owner, 'aliases'), id_or_alias) or id_or_alias
  local digest = call('HGET', key('owner', owner, 'network', id), 'digest')
  return digest and {id, digest}
end

function ledger.delete_network(owner, id_or_alias)
  local found = ledger.find_network(owner, id_or_alias)
  if not found then return 0 end
  local id, digest = unpack(found)
  local bytes, alias = unpack(call('HMGET', key('owner', owner, 'network', id), 'bytes', 'alias'))
  call('UNLINK', key('owner', owner, 'network', id))
  call('ZREM', key('owner', owner, 'networks'), id)
  if alias then call('HDEL', key('owner', owner, 'aliases'), alias) end
  release_content(digest)
  charge(owner, 'bytes', -bytes)
  return 1
end

-- Does nothing, but is refused whenever a submission would be.
function ledger.probe()
  return 1
end
