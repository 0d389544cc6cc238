-- The benchmark puts the list `searches` before this.
local requests, last = {}, 0

function init()
  for n, search in ipairs(searches) do
    local headers = { ["Content-Type"] = "application/json", ["Authorization"] = "Bearer " .. string.rep("k", 64), ["X-MS-USER-ID"] = tostring(n) }
    requests[n] = wrk.format("POST", "/indexes/shop/search", headers, '{"q":"' .. search .. '","limit":20}')
  end
end

function request()
  last = last % #requests + 1
  return requests[last]
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.status + errors.connect + errors.read + errors.write + errors.timeout
  print(string.format("[%d, %d, %d, %d]", summary.requests, summary.duration, latency:percentile(99), failed))
end
