/** The size of a sorted run with the k-ary layers of `templates/shared/kary.ts`. */
export class KaryShape {
  readonly fanout: number;
  /** That of the top layer. */
  readonly shift: number;
  /** The separators in the layers above the run, and all entries with their padding. */
  readonly above: number;
  readonly entries: number;

  constructor(length: number, fanoutBits: number) {
    const fanout = 2 ** fanoutBits;
    const leafBlocks = Math.max(1, Math.ceil(length / fanout));
    let shift = 0;
    let above = 0;
    for (let blocks = leafBlocks; blocks > 1; blocks = Math.ceil(blocks / fanout)) {
      above += Math.ceil(blocks / fanout) * fanout;
      shift += fanoutBits;
    }
    this.fanout = fanout;
    this.shift = shift;
    this.above = above;
    this.entries = above + leafBlocks * fanout;
  }
}
