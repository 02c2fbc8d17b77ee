-- The end of a job.

local function deactivate(job)
  leave_queue(job)
  call('ZREM', key('active'), job.id)
  if job.name_key ~= '' then call('ZREM', named(job, 'active'), job.id) end
  charge(job.owner, 'active', -1)
  call('UNLINK', key('job', job.id, 'tasks'), key('job', job.id, 'parts'))
  if job.stage ~= '' then
    call('ZREM', key('job', job.from_job, 'followers'), job.id)
    call('HDEL', key('job', job.id), 'first_request', 'first_handover')
  end
  -- With what a plain rq worker leaves of an entry that it took.
  call('UNLINK', RQ_JOB .. job.id, RQ_RESULTS .. job.id)
  call('ZREM', RQ_FAILED .. queue_name(job), job.id)
end

-- Its result or error is stored already. Returns the followers that are to fail with it.
local function end_alone(job, status, outcome_bytes)
  local record = key('job', job.id)
  set_status(job, status, 'ended_at')
  deactivate(job)
  local doomed = release_followers(job)
  local is_news = job.name_key ~= '' and note_changes(job)

  local bytes = RECORD_BYTES + outcome_bytes + call('STRLEN', record .. ':arrays')
  for _, name in ipairs({'request', 'meta', 'callback_url', 'changes', 'handover'}) do
    bytes = bytes + call('HSTRLEN', record, name)
  end
  local expires_at = now() + job.ttl_s
  call('HSET', record, 'bytes', bytes, 'expires_at', expires_at)
  call('ZADD', key('expiry'), expires_at, job.id)
  account_for_content(job.owner, job.digest, 1)
  charge(job.owner, 'bytes', bytes - job.bytes)
  count_ended(job)

  call('XADD', record .. ':ended', '0-1', 'status', status)
  if job.callback_on == 'change' and not is_news then
    call('HSET', record, 'callback', 'skipped')
  elseif job.callback == 'pending' then
    schedule_callback(job)
  end
  if job.name_key ~= '' then end_under_name(job) end
  return doomed
end

-- The only way out of `queued` and `running`, so a job ends exactly once. A chain of followers may be long.
local function finish(job, status, outcome_bytes)
  local doomed = end_alone(job, status, outcome_bytes)
  for _, follower in ipairs(doomed) do  -- the loop also reaches those that it appends
    call('HSET', key('job', follower.id), 'error', follower.error_json)
    for _, next_one in ipairs(end_alone(follower, 'failed', #follower.error_json)) do table.insert(doomed, next_one) end
  end
end

local function fail(job, status, error_json)
  call('HSET', key('job', job.id), 'error', error_json)
  finish(job, status, #error_json)
end

local function abort(job, status, code, detail)
  fail(job, status, cjson.encode({code = code, detail = detail}))
end
