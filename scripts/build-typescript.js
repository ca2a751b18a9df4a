// Compiles the package in the current folder.
import { tsc } from './tsc.js';

tsc(process.cwd());
