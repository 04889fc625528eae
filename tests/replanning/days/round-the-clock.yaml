format: 1
name: Round the clock
include: [../../../config/plants/copper-alloy-works.yaml]
horizon: {start: 2026-03-09 00:00, end: 2026-03-10 00:00, timezone: Europe/Berlin}
jobs:
  - {id: A1, alloy: copper, tonnes: 3.2, load_min: 15, unload_min: 20, furnaces: [Billet 1], due: "04:00"}
  - {id: A2, alloy: brass, tonnes: 3.6, load_min: 15, unload_min: 20, furnaces: [Billet 2], due: "02:00"}
  - {id: A3, alloy: bronze, tonnes: 1.6, load_min: 10, unload_min: 10, furnaces: [Jobbing], due: "02:00"}
  - {id: M1, alloy: copper, tonnes: 3.2, load_min: 15, unload_min: 20, furnaces: [Billet 1], release: "10:00", due: "14:00"}
  - {id: N1, alloy: copper, tonnes: 3.6, load_min: 15, unload_min: 20, furnaces: [Billet 1], release: "23:15", due: "2026-03-10 01:30"}
  - {id: N2, alloy: brass, tonnes: 3.6, load_min: 15, unload_min: 20, furnaces: [Billet 2], release: "22:00", due: "23:50"}
