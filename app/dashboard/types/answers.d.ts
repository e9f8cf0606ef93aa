// @ts-check
// The API's answers, as far as the dashboard reads them. A test holds these against the OpenAPI document.

type Values = Record<string, number | null>;
// biome-ignore lint/suspicious/noExplicitAny: each problem has fields of its own, which its script types
type Fields = Record<string, any>;

interface Page<Item> {
  items: Item[];
  total: number;
}

interface Site {
  id: string;
  name?: string | null;
  lon?: number | null;
}

interface Ends {
  source: string;
  target: string;
}

interface Link extends Ends {
  id: string;
  capacity: number;
  cost?: number;
  delay?: number | null;
  metric?: number | null;
  assumed?: string[] | null;
}

interface Network {
  name?: string | null;
  link_model?: string;
  nodes: Site[];
  links: Link[];
}

interface Stored {
  id: string;
  name: string | null;
  created_at: string;
  warnings: string[];
}

interface NetworkSummary extends Stored {
  node_count: number;
  link_count: number;
}

interface Assumptions {
  capacity: string | null;
  metric: string | null;
}

interface Attachments {
  offers: Fields[];
  loads: Fields[];
  problem: Fields | null;
  search: Fields | null;
}

interface TrafficSummary extends Omit<Stored, "name"> {
  demand_count: number;
  estimated_by: string | null;
}

interface Job extends Stored {
  status: string;
  phase: string | null;
  progress: number;
  evaluations: number;
  solution_count: number;
  feasible_count: number;
  seconds: number | null;
  attempts: number;
  error: string | null;
  bounds: Record<string, number>;
  gaps: Record<string, string>;
  baseline: Record<string, Values>;
  network_id: string | null;
  traffic_id: string | null;
  problem_type: string;
  objectives: string[];
  search: Fields;
}

interface SolutionSummary {
  index: number;
  values: Values;
  feasible: boolean;
  violations: string[];
}

interface Solution extends SolutionSummary {
  plan: Fields;
  details: Fields;
}

interface Arc extends Ends {
  link: string;
}

interface Channel extends Arc {
  capacity: number;
  load: number;
  utilization: number;
  worst_utilization?: number | null;
  worst_failure?: string | null;
  is_exempt?: boolean;
}

type Excess = "excess" | "failure_excess";

interface CongestedChannel extends Channel {
  objective: Excess;
  excess: number;
  slot: number;
  failure: string | null;
  failure_kind: Failure["kind"] | null;
  is_new: boolean;
  needs_capacity: boolean | null;
  reason: string;
  cut: string[];
}

/** An exempt channel that is above a target, and fuller than today. */
interface BurdenedChannel extends Arc {
  objective: Excess;
  utilization: number;
  utilization_today: number;
}

/** The part of an IP plan's details that says how full its links are. */
interface Congestion {
  channels: Channel[];
  congested: CongestedChannel[];
  relieved: (Arc & { objective: Excess })[];
  burdened?: BurdenedChannel[];
}

interface RolloutStep {
  link?: string;
  policy?: Ends;
  before: Fields | null;
  after: Fields | null;
  values: Values;
  busiest: Channel & { failure: string | null };
  is_worse_than_today: boolean;
  violations: string[];
}

interface Rollout {
  steps: RolloutStep[];
  objective: string;
  before: Values;
  warnings: string[];
}

interface Failure {
  failure: string;
  kind: "link" | "risk_group" | "node";
  max_utilization: number;
  rerouted_bandwidth: number;
  lost_bandwidth: number;
}

interface Simulation {
  values: {
    max_utilization: number;
    failure_utilization: number;
    lost_bandwidth: number;
    mean_delay: number;
    excess: number;
    failure_excess: number;
  };
  channels: Channel[];
  failures: Failure[];
  warnings: string[];
  slot_count: number;
}

interface Snapshot {
  channels: Channel[];
  down: string[];
  lost_bandwidth: number;
  users: (Arc & { pair_count: number; pairs: (Ends & { bandwidth: number })[] })[];
  paths: (Arc & { share: number; bandwidth: number })[];
}

interface Outline {
  tables: { name: string; columns: { title: string; cells: string[] }[] }[];
  roles: { kind: string; role: string; units: string[] }[];
}

interface Preview {
  tables: {
    name: string;
    kind: string;
    columns: { title: string; role: string | null; unit: string | null }[];
  }[];
  link_model: string;
  links: Link[];
  demands: (Ends & { bandwidth: number })[];
  totals: Record<string, number>;
  warnings: string[];
}
