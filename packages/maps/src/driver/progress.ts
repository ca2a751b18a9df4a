import { DeviceError } from '@warpsmith/runtime/structure';

const MOST_IDLE_LAUNCHES = 64;

/** Bounds a loop of relaunches. Some request wins every race, so only a faulty device stalls. */
export class Progress {
  private fewestLeft = 2 ** 32;
  private idleLaunches = 0;

  /** Whether to launch again, given the requests that the last launch left unfinished. */
  continues(left: number): boolean {
    this.idleLaunches = left < this.fewestLeft ? 0 : this.idleLaunches + 1;
    this.fewestLeft = Math.min(this.fewestLeft, left);
    if (this.idleLaunches > MOST_IDLE_LAUNCHES) {
      throw new DeviceError(
        `${left} requests made no progress in ${MOST_IDLE_LAUNCHES} launches: the device's atomics keep failing.`,
      );
    }
    return left > 0;
  }
}
