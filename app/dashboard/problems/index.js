// A problem's view has its `title`, its `measures`, a `form` for its fields, and a `plan` to show details.
import * as database from "./database.js";
import * as multicast from "./multicast.js";
import * as routing from "./routing.js";

export const PROBLEMS = { routing, multicast, database };
