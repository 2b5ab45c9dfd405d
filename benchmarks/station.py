"""The whole ground station against its feed chain alone, both at 101 frequencies."""

from dataclasses import replace

from measure import best_time, report

import mwcircuit as mw

station = mw.load_design("station_12ghz")
assert station.document["sweep"]["points"] == 101

# The same feed on the same sweep, as a design of its own. The station solves it at the images too.
feed = mw.load_design(station.document["feed"])
alone = {"format": 1, "sweep": station.document["sweep"], "part": feed.document["part"]}
feed = replace(feed, document=alone)

whole, chain = (best_time(lambda x=design: mw.run_design(x)) for design in (station, feed))
report("Feed chain, 101 frequencies", chain * 1e3, "ms")
report("Whole station, 101 frequencies and their images", whole * 1e3, "ms")
report("Station over its feed chain", whole / chain, "×", "at most 3")
