// A problem's view has its `title`, its `measures`, a `form` for its fields, and a `plan` to show details.
import * as capacity from "./capacity.js";
import * as database from "./database.js";
import * as igp_metrics from "./igp_metrics.js";
import * as multicast from "./multicast.js";
import * as pilot_power from "./pilot_power.js";
import * as routing from "./routing.js";
import * as segment_routing from "./segment_routing.js";
import * as topology from "./topology.js";

export const PROBLEMS = { routing, multicast, database, pilot_power, topology, segment_routing, igp_metrics, capacity };
