import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { buildNative } from '../harness/native-build.js';
import { NativePeer } from '../harness/native-peer.js';
import { MissingPeerError } from '../harness/suite.js';

const program = { name: 'random_lines' };
const timeout = 120_000;

afterEach(() => vi.unstubAllEnvs());

test('arrays larger than a pipe go to a peer and back', { timeout }, async () => {
  const peer = new NativePeer(program);
  onTestFinished(() => peer.dispose());
  const sent = Uint32Array.from({ length: 300_001 }, (_, i) => i * 2654435761).subarray(1);
  expect(await peer.call('allocate', 6400)).toBe(100);
  await peer.call('gather', sent, 2, 1, 16, 2);
  const received = await peer.read('input0', new Uint32Array(sent.length));
  expect(received.every((word, i) => word === sent[i])).toBe(true);
});

test('a refused command and a dead peer reject', { timeout }, async () => {
  const peer = new NativePeer(program);
  await expect(peer.call('juggle')).rejects.toThrow('unknown command');
  await peer.dispose();
  await expect(peer.call('allocate', 64)).rejects.toThrow('SIGTERM');
});

test('a missing library or compiler names what to install', () => {
  const needs = { header: 'absent/absent.h', debianPackage: 'libabsent-dev' };
  expect(() => buildNative({ ...program, needs })).toThrow(MissingPeerError);
  expect(() => buildNative({ ...program, needs })).toThrow('Install libabsent-dev');
  vi.stubEnv('CXX', 'absent-compiler');
  expect(() => buildNative(program)).toThrow('Install g++');
});
