-- What the sender of callbacks does.

-- Takes the callback that has been due longest, and returns its job's id. If its sender dies, it is due again.
function ledger.claim_callback(lease_s)
  local id = call('ZRANGE', key('callbacks'), 0, now(), 'BYSCORE', 'LIMIT', 0, 1)[1]
  if not id then return nil end
  call('ZADD', key('callbacks'), now() + lease_s, id)
  call('HSETNX', key('callback', id), 'first_try_at', now())
  return id
end

-- After a failure it pauses for as long as it has been trying, so the pauses double. Returns the state.
function ledger.settle_callback(id, delivered, patience_s, longest_pause_s)
  local owner, bytes, first_try_at = unpack(call('HMGET', key('callback', id), 'owner', 'bytes', 'first_try_at'))
  if not owner then return 'settled' end
  local tried_s = now() - (first_try_at or now())
  if delivered == '0' and tried_s < tonumber(patience_s) then
    call('ZADD', key('callbacks'), now() + math.min(math.max(tried_s, 1), tonumber(longest_pause_s)), id)
    return 'pending'
  end
  local state = delivered == '1' and 'delivered' or 'failed'
  if call('EXISTS', key('job', id)) == 1 then call('HSET', key('job', id), 'callback', state) end
  call('ZREM', key('callbacks'), id)
  call('UNLINK', key('callback', id))
  charge(owner, 'bytes', -bytes)
  return state
end
