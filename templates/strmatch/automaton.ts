/** An Aho-Corasick automaton. States are numbered by depth, so a state's children are neighbours. */
import { type Buffer, type u32 } from '@warpsmith/codegen/kernel';

/** A state's words: its first child, its fallback, its depth above its byte, and its first output. */
export const STATE_WORDS: u32 = 4;

export interface Automaton {
  /** With a spare state at the end, where the last one's children stop. */
  states: Buffer<u32>;
  /** For each pattern, its length and the next output that ends where it does. An output is an id + 1. */
  outputs: Buffer<u32>;
  /** The shallowest `rowCount` states have the next state for every byte. */
  rows: Buffer<u32>;
  rowCount: u32;
}

export function depthOf(automaton: Automaton, state: u32): u32 {
  return automaton.states[state * STATE_WORDS + 2] >>> 8;
}

export function firstOutputOf(automaton: Automaton, state: u32): u32 {
  return automaton.states[state * STATE_WORDS + 3];
}

/** 0 if there is none. */
export function childOf(automaton: Automaton, state: u32, byte: u32): u32 {
  const end = automaton.states[(state + 1) * STATE_WORDS];
  for (let child = automaton.states[state * STATE_WORDS]; child < end; child++) {
    if ((automaton.states[child * STATE_WORDS + 2] & 0xff) === byte) return child;
  }
  return 0;
}

export function fallbackOf(automaton: Automaton, state: u32): u32 {
  return automaton.states[state * STATE_WORDS + 1];
}

export function nextState(automaton: Automaton, from: u32, byte: u32): u32 {
  let state = from;
  for (; state >= automaton.rowCount; state = fallbackOf(automaton, state)) {
    const child = childOf(automaton, state, byte);
    if (child !== 0) return child;
  }
  return automaton.rows[state * 256 + byte];
}
