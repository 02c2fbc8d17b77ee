-- A follower is a job with `from_job` that was accepted while that job, the first, was still active. Its `stage` is:
--
--   waiting     It is in no queue, and only the first job's end moves it on.
--   unplanned   It has copies of the first job's request and handover. Its one task builds the network (following.py).
--   (empty)     It is an ordinary job.

local function use_content(job, digest, data)
  keep_content(digest, data)
  release_content(job.digest)
  job.digest = digest
  call('HSET', key('job', job.id), 'digest', digest)
end

local function charge_job(job, bytes)
  charge(job.owner, 'bytes', bytes)
  job.bytes = call('HINCRBY', key('job', job.id), 'bytes', bytes)
end

local function set_stage(job, stage)
  job.stage = stage
  call('HSET', key('job', job.id), 'stage', stage)
end

local function has_handover(job)
  return job.status == 'succeeded' and call('HEXISTS', key('job', job.id), 'handover') == 1
end

-- The follower takes all that it needs now, so that the first job may be removed at once.
local function hand_over(first, follower)
  local request, handover = unpack(call('HMGET', key('job', first.id), 'request', 'handover'))
  call('HSET', key('job', follower.id), 'first_request', request, 'first_handover', handover)
  charge_job(follower, #request + #handover)
  use_content(follower, first.digest, '')
  set_stage(follower, 'unplanned')
  call('RPUSH', key('job', follower.id, 'tasks'), 0)
  enqueue(follower, 'RPUSH')
end

-- The error of a follower whose first job has ended without a solved network.
local function error_after(first)
  local cause = 'ended without converging, so it has no solved network.'
  if first.status ~= 'succeeded' then
    cause = 'has no result. ' .. cjson.decode(call('HGET', key('job', first.id), 'error')).detail
  end
  return cjson.encode({code = 'from_job_failed', detail = 'The job ' .. first.id .. ', its from_job, ' .. cause})
end

-- For a job that has just ended. Returns the followers that are to fail, each with its `error_json`.
local function release_followers(first)
  local doomed = {}
  for _, id in ipairs(call('ZRANGE', key('job', first.id, 'followers'), 0, -1)) do
    local follower = find_active(id)
    if has_handover(first) then
      hand_over(first, follower)
    else
      follower.error_json = error_after(first)
      table.insert(doomed, follower)
    end
  end
  call('UNLINK', key('job', first.id, 'followers'))
  return doomed
end
