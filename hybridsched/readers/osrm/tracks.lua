-- OSRM's stock car profile, extended to farm and forest tracks.

local car = require("car")
local stock_setup = car.setup

function car.setup()
  local profile = stock_setup()
  profile.speeds.highway.track = 15 -- In km/h. The stock limits for bad surfaces still apply.

  -- A restricted way is used to reach a station on it, but not as a short cut.
  profile.restricted_highway_whitelist.track = true
  profile.restricted_access_tag_list.agricultural = true
  profile.restricted_access_tag_list.forestry = true
  return profile
end

return car
