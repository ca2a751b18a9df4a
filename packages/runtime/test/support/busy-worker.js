import { parentPort } from 'node:worker_threads';
import { openDevice } from '@warpsmith/runtime';
import { createScaler } from './scaler.js';

const scaler = await createScaler(await openDevice('cpu'));
const keys = new Uint32Array(10_000_000).fill(1);
for (;;) parentPort.postMessage((await scaler.scale(keys, 2)).at(-1));
