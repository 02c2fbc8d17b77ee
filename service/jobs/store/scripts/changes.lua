-- What a named job raised and cleared, against the job of its name that was created last before it.
--
-- `keep_last` may have removed that job, so the name keeps two hashes by job id: `alarms`, with one line of JSON for
-- each alarm, and `outcomes`, with `succeeded` or `failed`. They last as long as the name has any job.

local MOST_LISTED = 200

-- Of the ids in a hash, the last before `id` and the first after it. Either may be nil.
local function neighbours(hash, id)
  local time, before, after = microseconds_of(id), nil, nil
  for _, other in ipairs(call('HKEYS', hash)) do
    local other_time = microseconds_of(other)
    if other_time < time and (not before or other_time > microseconds_of(before)) then before = other end
    if other_time > time and (not after or other_time < microseconds_of(after)) then after = other end
  end
  return before, after
end

-- The first lines of `text` that `other_text` lacks, as a JSON list, and how many there are in all.
local function lines_missing_from(other_text, text)
  local known, listed, count = {}, {}, 0
  for line in string.gmatch(other_text, '[^\n]+') do known[line] = true end
  for line in string.gmatch(text, '[^\n]+') do
    if not known[line] then
      count = count + 1
      if count <= MOST_LISTED then listed[count] = line end
    end
  end
  return '[' .. table.concat(listed, ',') .. ']', count
end

-- Writes a job's `changes`, unless the job is gone. Returns whether anything changed.
local function write_changes(id, earlier_alarms, alarms)
  local raised, raised_count = lines_missing_from(earlier_alarms, alarms)
  local cleared, cleared_count = lines_missing_from(alarms, earlier_alarms)
  if call('EXISTS', key('job', id)) == 1 then
    call('HSET', key('job', id), 'changes', '{"raised":' .. raised .. ',"cleared":' .. cleared ..
      ',"raised_count":' .. raised_count .. ',"cleared_count":' .. cleared_count .. '}')
  end
  return raised_count + cleared_count > 0
end

local function remember(job, what, text)
  call('HSET', named(job, what), job.id, text)
  charge(job.owner, 'bytes', #text)
end

local function forget(job, what, id)
  charge(job.owner, 'bytes', -call('HSTRLEN', named(job, what), id))
  call('HDEL', named(job, what), id)
end

-- No job can still end before the oldest active one, so of the entries before that only the last is needed.
local function forget_the_past(job, what)
  local oldest_active = call('ZRANGE', named(job, 'active'), 0, 0)[1] or string.rep('f', 14)
  local needed = neighbours(named(job, what), oldest_active)
  if not needed then return end
  for _, id in ipairs(call('HKEYS', named(job, what))) do
    if microseconds_of(id) < microseconds_of(needed) then forget(job, what, id) end
  end
end

local function forget_name(job)
  for _, what in ipairs({'alarms', 'outcomes'}) do
    for _, id in ipairs(call('HKEYS', named(job, what))) do forget(job, what, id) end
  end
end

-- Returns whether the job's end is news. It is not if a later job has already told of a newer state.
local function compare_alarms(job)
  local hash = named(job, 'alarms')
  local before, after = neighbours(hash, job.id)
  local has_changed = write_changes(job.id, before and call('HGET', hash, before) or '', job.alarms)
  if after then write_changes(after, job.alarms, call('HGET', hash, after)) end
  remember(job, 'alarms', job.alarms)
  return has_changed and not after
end

local function compare_outcomes(job)
  local hash = named(job, 'outcomes')
  local before, after = neighbours(hash, job.id)
  remember(job, 'outcomes', job.status)
  if after or not before then return false end
  return call('HGET', hash, before) ~= job.status
end

-- For a named job that has just ended. Returns whether `callback_on: change` has something to post.
local function note_changes(job)
  local alarms_changed = job.alarms and compare_alarms(job)
  local outcome_changed = job.status ~= 'cancelled' and compare_outcomes(job)
  forget_the_past(job, 'alarms')
  forget_the_past(job, 'outcomes')
  return alarms_changed or outcome_changed
end
