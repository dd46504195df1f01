/** What `rtd render` adds to a WaveDrom file, under the key `rtd`, to hold all that a picture cannot. */
export interface Extension {
  readonly name: string;
  /** The label that each node stands for. */
  readonly labels: Readonly<Record<string, string>>;
  /** Every statement but the waves and the dependencies. */
  readonly statements: readonly string[];
}

/** One character of a lane's `wave` or `node`, at its time in columns. */
export interface Mark {
  readonly time: number;
  readonly character: string;
  /** The text on a bus. */
  readonly data?: string;
}

export interface Lane {
  readonly name: string;
  /** From the lane's key `rtd`: what stands between `wave` and the colon, if that is not just its name. */
  readonly head?: string;
  readonly marks: readonly Mark[];
  readonly nodes: readonly Mark[];
  readonly period: number;
  /** The time at which its wave stops. */
  readonly end: number;
}

export interface Edge {
  readonly text: string;
  readonly from: string;
  readonly to: string;
  /** It has one arrowhead, so it shows a cause and not just a distance. */
  readonly directed: boolean;
  readonly label: string;
}

/** A WaveDrom file, as drawn. */
export interface Sheet {
  readonly title?: string;
  readonly lanes: readonly Lane[];
  readonly edges: readonly Edge[];
  /** The times of the marks that say "and so on". */
  readonly gaps: readonly number[];
  readonly extension?: Extension;
}

/** A diagram about to be written, in pieces of its text. */
export interface Draft {
  readonly statements: readonly string[];
  readonly waves: readonly { readonly head: string; readonly points: readonly string[] }[];
  readonly dependencies: readonly string[];
}

/** What could not be carried over, each said once. */
export type Notes = Set<string>;
