import type { Device } from '@warpsmith/runtime';
import type { Measured } from './measure.js';
import type { Scope } from './scope.js';

export interface Sample {
  seconds: number;
  bytesPerKey?: number;
}

/** Does a row's work once, times it, and then throws unless the result is right. */
export type Trial = () => Promise<Sample>;

export interface Contender {
  name: string;
  /** Untimed set-up. A peer that throws `MissingPeerError` here is reported and left out. */
  prepare(scope: Scope): Promise<Trial>;
}

export interface Rival extends Contender {
  /** The target for our rate divided by this one's. */
  atLeast?: number;
  /** Another of our own structures or methods. */
  isOurs?: boolean;
}

/** One piece of work, done by us and by each rival in turn. */
export interface Row {
  name: string;
  /** Items of work in one trial. Rates are millions of these a second. */
  items: number;
  /** Prepared first, so rivals may depend on what it built. */
  ours: Contender;
  peers?: Rival[];
  /** The least that the machine has to do for this work. */
  limit?: Rival;
  /** The target for our memory. */
  maxBytesPerKey?: number;
  /** Set to false where a trial takes so long that a warm-up round would change nothing. */
  warmUp?: boolean;
  /** Its name states its size, which does not follow the suite's. */
  hasOwnSize?: boolean;
}

/** A target that is no rate, such as a load or a size. */
export interface Finding {
  claim: string;
  actual: string;
  met: boolean;
}

/** Runs once, untimed, and throws unless its results are right. */
export interface Check {
  name: string;
  run(): Promise<Finding[]>;
}

export interface Plan {
  /** The size that the rows were made for, where there are any. */
  bits?: number;
  /** What the rows measure, printed above them. */
  notes: string[];
  /** Making a row must be cheap: it may be filtered out. Data belongs in `prepare`. */
  rows: Row[];
  checks?: Check[];
  /** Targets that span several rows. */
  summarise?(rows: Measured[]): Finding[];
}

/** `log2Size` replaces the suite's own size. A device that the suite has no use for gets no rows. */
export type Suite = (device: Device, log2Size: number | undefined) => Plan;

/** The message says what to install. */
export class MissingPeerError extends Error {}
