// Compiles only if each answer in the OpenAPI document has what the dashboard's own types expect of it.
import type { components } from "./netfront.js";

type Schemas = components["schemas"];
type Fits<Answer extends Expected, Expected> = Answer;

export type Checks = [
  Fits<Schemas["Network"], Network>,
  Fits<Schemas["NetworkSummary"], NetworkSummary>,
  Fits<Schemas["Assumptions"], Assumptions>,
  Fits<Schemas["Attachments"], Attachments>,
  Fits<Schemas["TrafficSummary"], TrafficSummary>,
  Fits<Schemas["JobView"], Job>,
  Fits<Schemas["SolutionSummary"], SolutionSummary>,
  Fits<Schemas["SolutionView"], Solution>,
  Fits<Schemas["PlannedChannel"], Channel>,
  Fits<Schemas["CongestedChannel"], CongestedChannel>,
  Fits<Schemas["Rollout"], Rollout>,
  Fits<Schemas["Simulation"], Simulation>,
  Fits<Schemas["Snapshot"], Snapshot>,
  Fits<Schemas["Outline"], Outline>,
  Fits<Schemas["Preview"], Preview>,
];
