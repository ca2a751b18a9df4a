/** Counts a batch's distinct keys from a sample, so that repeats do not inflate a table. */
import { bitsFor } from '@warpsmith/multisplit/driver/plan';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Backend, float, Memory } from '@warpsmith/runtime/structure';
import { SKETCH_BITS } from '../generated/maps-groups.js';

const SAMPLES = 2 ** 15;
const MARK_WORDS = Math.floor(SKETCH_BITS / 32);
/** A survey is within a few per cent, so a batch is refused on it only beyond this margin. */
const MARGIN = 0.8;
const FEW_SAMPLES = 32;

export class Survey {
  constructor(
    private readonly backend: Backend,
    readonly sampleMask: number,
    readonly sketch: Memory,
  ) {}

  /** Once a kernel has marked the sample. */
  async estimate(): Promise<number> {
    const marks = (await this.backend.readWords(this.sketch, MARK_WORDS, 1))[0];
    // Some keys share a mark, and a sample that finds nothing may have missed a few.
    const sampled: float = marks * (1 + marks / (2 * SKETCH_BITS));
    return Math.floor(sampled * (this.sampleMask + 1)) + this.sampleMask;
  }

  /** A number of keys that the batch has at least, even if its sample was small. */
  surely(estimate: number): number {
    return Math.floor(Math.max(0, estimate - FEW_SAMPLES * this.sampleMask) * MARGIN);
  }
}

export async function newSurvey(
  backend: Backend,
  scratch: Scratch,
  length: number,
): Promise<Survey> {
  const oneIn = 2 ** bitsFor(Math.ceil(length / SAMPLES));
  return new Survey(backend, oneIn - 1, await scratch.words(MARK_WORDS + 1));
}
