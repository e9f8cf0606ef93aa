// @ts-check
// What the dashboard's scripts hand to each other.

declare const Plotly: {
  react(element: Element, traces: object[], layout: object, options: object): Promise<unknown>;
  Plots: { resize(element: Element): unknown };
  toImage(figure: object, options: object): Promise<string>;
};

type Content = Node | string | number | false | null | undefined | Content[];

interface Attributes {
  [name: string]: unknown;
  onclick?: (event: MouseEvent) => unknown;
  onsubmit?: (event: SubmitEvent) => unknown;
}

type TagOf<Selector> = Selector extends `${infer Tag}.${string}` ? Tag : Selector;
type Built<Selector> =
  TagOf<Selector> extends keyof HTMLElementTagNameMap ? HTMLElementTagNameMap[TagOf<Selector>] : HTMLElement;

/** What a number means, and how it is shown. */
interface Measure {
  label: string;
  unit: string;
  factor?: number;
  /** If it is what a plan costs in work or money: that as a sentence's subject, and whether it is a plural. */
  effort?: (value: number) => [string, boolean];
}

interface Column<Row> {
  title: string;
  value?: (row: Row) => string | number;
  show?: (row: Row) => Content;
  isNumber?: boolean;
}

type Field<Value> = HTMLElement & { read: () => Value };
type Point = [number, number];

interface Stroke {
  colour: string;
  width: number;
  dash?: string;
  halo?: boolean;
  title?: string;
}

interface Dot {
  colour: string;
  radius: number;
  title?: string;
}

type Line = Ends & Stroke;

/** How a map is drawn. A link without a width is left out. */
interface Paint {
  link?: (link: Link) => Partial<Stroke>;
  node?: (node: Site) => Partial<Dot> | undefined;
  lines?: Line[];
  legend?: { label: string; colour: string; width?: number; dash?: string; radius?: number }[];
}

/** What a snapshot is of. */
interface Focus extends Partial<Ends> {
  failure?: string;
  kind?: Failure["kind"];
  link?: string;
}

/** One thing in which a plan differs from another. The lists hold ids, for the map. */
interface Difference {
  subject: string;
  before: string;
  after: string;
  added?: string[];
  dropped?: string[];
  changed?: string[];
  nodes?: string[];
  lines?: Line[];
  pair?: Ends;
}

/** One step of a rollout, as an engineer would do and undo it. */
interface StepWords {
  subject: string;
  change: string;
  wayBack: string;
}

/** The utilisation above which traffic counts in each excess. */
type Targets = Record<Excess, number>;

/** A job, and what its figures are measured against. */
interface Asked {
  job: Job;
  targets: Targets;
  /** The kinds of failure that it tries. */
  failureKinds: string[];
}

/** The map beside a table, and the names of what is on it. */
interface Scene {
  names: ReturnType<typeof import("../parts/names.js").namesOf>;
  look(focus: Focus): void;
  draw(caption: string, paint: Paint): void;
}

interface FormContext {
  networkId: string;
  network: Network;
  preset: Fields;
  map: ReturnType<typeof import("../parts/map.js").createMap>;
}

interface Form {
  elements: Content[];
  read(): Fields;
  /** The kinds of failure that the job will try, if the planner can choose them. */
  failureKinds?(): string[];
  /** What the planner should know about a choice of objectives. */
  remarkOn?(objectives: string[]): Content;
  /** What the form still holds of its made-up examples, in words. The job's name then says so. */
  examples?(): string | false;
}

interface Question {
  ask: string;
  about?: string;
  objectives?: string[];
}

/** A problem's script. */
interface ProblemView {
  title: string;
  summary: string;
  objectives: string[];
  measures: Record<string, Measure>;
  questions: Question[];
  needsNoNetwork?: boolean;
  /** Whether it plans routers that follow their IGP, so that another such problem can go on from it. */
  isIp?: boolean;
  hasConfiguration?: boolean;
  form(context: FormContext): Form | Promise<Form>;
  plan(details: Fields, scene: Scene, solution: Solution): { paint?: Paint; sections: Content[] };
  differences?(solution: Solution, other: Solution, scene: Scene): Difference[];
  /** Only a problem whose plans have a rollout has this. */
  stepInWords?(step: RolloutStep, names: Scene["names"]): StepWords;
}

interface ViewContext {
  root: HTMLElement;
  id: string;
  query: URLSearchParams;
  signal: AbortSignal;
}
