import { DeviceUnavailableError } from './errors.js';

/** Keeps the cause and the remedy apart, for `probeDevices`. */
export class Unavailable extends DeviceUnavailableError {
  readonly detail: string;
  readonly fix: string | undefined;

  constructor(kind: string, detail: string, fix?: string, options?: ErrorOptions) {
    super(`The ${kind} device is unavailable: ${detail}.${fix ? ` ${fix}` : ''}`, options);
    this.detail = detail;
    this.fix = fix;
  }
}
