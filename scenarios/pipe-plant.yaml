# One illustrative day of the pipe plant, 36 heats on 6 furnaces.
#
#   foundry plan scenarios/pipe-plant.yaml --out out/pipe-plant
#
# Melting each heat as early and as fast as possible overruns the subscription all morning.
# The plan turns furnaces down and staggers them, and still meets every due time.
format: 1
name: Pipe plant, Tuesday
include: [../config/plants/pipe-plant.yaml]
horizon: {start: 2026-03-03 06:00, end: 2026-03-03 22:00, timezone: Europe/Paris}

site:
  set_point_kw: 50    # the melters dial steps of this
  set_point_min: 5    # and keep each for this long at least
  controller: {}      # there is a demand controller, and the plan chooses its setting

# A heat's energy is its tonnes times the alloy's kwh_per_t. Over 3 t, only F1 and F2 can take it.
# `release` is when its charge is ready, and `due` when the casting machine needs the metal.
jobs:
  - {id: H01, alloy: ductile, tonnes: 5.5, load_min: 15, unload_min: 15, release: "06:00", due: "10:00"}
  - {id: H02, alloy: ductile, tonnes: 5.5, load_min: 15, unload_min: 15, release: "06:00", due: "10:00"}
  - {id: H03, alloy: ductile, tonnes: 2.8, load_min: 10, unload_min: 10, release: "06:00", due: "10:00"}
  - {id: H04, alloy: ductile, tonnes: 3.0, load_min: 10, unload_min: 10, release: "06:00", due: "10:00"}
  - {id: H05, alloy: ductile, tonnes: 2.4, load_min: 10, unload_min: 10, release: "06:00", due: "10:00"}
  - {id: H06, alloy: ductile, tonnes: 2.4, load_min: 10, unload_min: 10, release: "06:00", due: "10:00"}
  - {id: H07, alloy: ductile, tonnes: 6.0, load_min: 15, unload_min: 15, release: "06:00", due: "12:30"}
  - {id: H08, alloy: ductile, tonnes: 5.8, load_min: 15, unload_min: 15, release: "06:00", due: "12:30"}
  - {id: H09, alloy: ductile, tonnes: 2.6, load_min: 10, unload_min: 10, release: "06:00", due: "12:30"}
  - {id: H10, alloy: ductile, tonnes: 2.6, load_min: 10, unload_min: 10, release: "06:00", due: "12:30"}
  - {id: H11, alloy: ductile, tonnes: 3.0, load_min: 10, unload_min: 10, release: "06:00", due: "12:30"}
  - {id: H12, alloy: ductile, tonnes: 3.0, load_min: 10, unload_min: 10, release: "06:00", due: "12:30"}
  - {id: H13, alloy: ductile, tonnes: 6.0, load_min: 15, unload_min: 15, release: "08:00", due: "15:00"}
  - {id: H14, alloy: ductile, tonnes: 5.5, load_min: 15, unload_min: 15, release: "08:00", due: "15:00"}
  - {id: H15, alloy: ductile, tonnes: 2.6, load_min: 10, unload_min: 10, release: "08:00", due: "15:00"}
  - {id: H16, alloy: ductile, tonnes: 2.6, load_min: 10, unload_min: 10, release: "08:00", due: "15:00"}
  - {id: H17, alloy: ductile, tonnes: 3.0, load_min: 10, unload_min: 10, release: "08:00", due: "15:00"}
  - {id: H18, alloy: ductile, tonnes: 2.4, load_min: 10, unload_min: 10, release: "08:00", due: "15:00"}
  - {id: H19, alloy: ductile, tonnes: 5.2, load_min: 15, unload_min: 15, release: "10:30", due: "17:30"}
  - {id: H20, alloy: ductile, tonnes: 5.5, load_min: 15, unload_min: 15, release: "10:30", due: "17:30"}
  - {id: H21, alloy: ductile, tonnes: 2.4, load_min: 10, unload_min: 10, release: "10:30", due: "17:30"}
  - {id: H22, alloy: ductile, tonnes: 2.8, load_min: 10, unload_min: 10, release: "10:30", due: "17:30"}
  - {id: H23, alloy: ductile, tonnes: 2.4, load_min: 10, unload_min: 10, release: "10:30", due: "17:30"}
  - {id: H24, alloy: ductile, tonnes: 2.8, load_min: 10, unload_min: 10, release: "10:30", due: "17:30"}
  - {id: H25, alloy: ductile, tonnes: 6.0, load_min: 15, unload_min: 15, release: "13:00", due: "20:00"}
  - {id: H26, alloy: ductile, tonnes: 6.0, load_min: 15, unload_min: 15, release: "13:00", due: "20:00"}
  - {id: H27, alloy: ductile, tonnes: 3.0, load_min: 10, unload_min: 10, release: "13:00", due: "20:00"}
  - {id: H28, alloy: ductile, tonnes: 3.0, load_min: 10, unload_min: 10, release: "13:00", due: "20:00"}
  - {id: H29, alloy: ductile, tonnes: 3.0, load_min: 10, unload_min: 10, release: "13:00", due: "20:00"}
  - {id: H30, alloy: ductile, tonnes: 2.6, load_min: 10, unload_min: 10, release: "13:00", due: "20:00"}
  - {id: H31, alloy: ductile, tonnes: 5.8, load_min: 15, unload_min: 15, release: "15:30", due: "22:00"}
  - {id: H32, alloy: ductile, tonnes: 5.2, load_min: 15, unload_min: 15, release: "15:30", due: "22:00"}
  - {id: H33, alloy: ductile, tonnes: 2.4, load_min: 10, unload_min: 10, release: "15:30", due: "22:00"}
  - {id: H34, alloy: ductile, tonnes: 2.6, load_min: 10, unload_min: 10, release: "15:30", due: "22:00"}
  - {id: H35, alloy: ductile, tonnes: 3.0, load_min: 10, unload_min: 10, release: "15:30", due: "22:00"}
  - {id: H36, alloy: ductile, tonnes: 2.6, load_min: 10, unload_min: 10, release: "15:30", due: "22:00"}
