-- Every change in Redis is a function of `ledger`, in the files of this folder. Each runs atomically and costs
-- one fsync, so a crash leaves either all of it or none. ledger.py joins the files and defines the capitals.
--
-- A job is a list of tasks: one, or a batch's parts and then their merge. While a task is waiting, the job's id
-- stands once in one of its owner's two rq queues (queues.lua). A worker claims a task under a lease, and a lease
-- that is not renewed gives its task back.
--
--   job:ID                    hash    the record, its request, and its error or its result's table of contents
--   job:ID:arrays             string  the request's arrays, raw, so that a part can read its rows alone
--   job:ID:tasks              list    the tasks that nobody has claimed
--   job:ID:followers          zset    the jobs that wait for its solved network (followers.lua)
--   job:ID:parts              hash    a batch's finished parts, by task; TASK:later names a long part's further slices
--   job:ID:result:ATTEMPT:N   string  the Nth slice of the result that one attempt of a worker wrote
--   job:ID:ended              stream  one entry once it has ended, which wakes long polls
--   job:ID:superseded         hash    for a moment, the record of a job that `keep_last` removed
--   arrays:SUFFIX             string  for a moment, the arrays of a job that has no id yet
--   callback:ID               hash    what is to be posted, which outlives the job
--   content:DIGEST            hash    a network's JSON, and how many jobs and networks use it
--   owner:O:usage             hash    bytes stored, and jobs active: in all, `small` and `long`
--   owner:O:contents          hash    by digest, how many ended jobs keep it
--   owner:O:jobs:STATUS:CALC  zset    ids, for lists; either filter may be *
--   owner:O:name:HASH:WHICH   zset    ids of one name: `all`, `active`, `ended`, or `answered` (not cancelled)
--   owner:O:name:HASH:news    stream  wakes those who wait for the latest of that name
--   owner:O:name:HASH:WHAT    hash    by id, the `alarms` and `outcomes` that later jobs compare with (changes.lua)
--   owner:O:on:ID             zset    ids of the jobs on a stored network
--   owner:O:key:HASH          string  the job that an idempotency key made
--   owner:O:network:ID        hash    a stored network's description, digest, alias and CGMES files
--   owner:O:networks          zset    their ids
--   owner:O:aliases           hash    alias to id
--   owner:O:callbacks         zset    ids, by the time of the next try
--   callback_owners           set     the owners that have any
--   active                    zset    ids of the jobs that are queued or running
--   queued, expiry, leases    zset    by time of creation, of removal, of the lease's end
--   turns                     zset    the queues that have active jobs, by the computing time that they have used
--   bell:SIZE                 list    an entry wakes one idle worker
--   statistics                hash    counts and times of ended jobs

local call = redis.call
local ledger = {}

local function key(...)
  return PREFIX .. table.concat({...}, ':')
end

local function now()
  local time = call('TIME')
  return time[1] + time[2] / 1e6
end

-- Whether a word is among those of a text that has spaces between them.
local function is_listed(word, words)
  return string.find(' ' .. words .. ' ', ' ' .. word .. ' ', 1, true) ~= nil
end

-- A job's id begins with the microseconds of its creation, in 14 hexadecimal digits.
local function microseconds_of(id)
  return tonumber(string.sub(id, 1, 14), 16)
end

local function named(job, which)
  return key('owner', job.owner, 'name', job.name_key, which)
end

local function usage(owner, what)
  return tonumber(call('HGET', key('owner', owner, 'usage'), what) or 0)
end

local function charge(owner, what, amount)
  local account = key('owner', owner, 'usage')
  if amount ~= 0 and call('HINCRBY', account, what, amount) == 0 then
    call('HDEL', account, what)
  end
end

local function keep_content(digest, data)
  if call('HINCRBY', key('content', digest), 'users', 1) == 1 then
    call('HSET', key('content', digest), 'data', data)
  end
end

local function release_content(digest)
  if call('HINCRBY', key('content', digest), 'users', -1) == 0 then
    call('UNLINK', key('content', digest))
  end
end

-- An owner pays once for a network, however many of their ended jobs keep it. `change` is 1 or -1.
local function account_for_content(owner, digest, change)
  local contents = key('owner', owner, 'contents')
  local keepers = call('HINCRBY', contents, digest, change)
  if keepers == 0 then call('HDEL', contents, digest) end
  if keepers == 0 or keepers == change then
    charge(owner, 'bytes', change * call('HSTRLEN', key('content', digest), 'data'))
  end
end
