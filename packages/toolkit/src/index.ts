// What the graph and mesh packages are built on. Applications import those packages.
export {
  Arrays,
  type Floats,
  type Given,
  type Ints,
  type Table,
  type Wides,
  type Words,
} from './arrays.js';
export { Holder } from './holder.js';
export { Toolkit, deviceFor, type Pairs, type Split } from './toolkit.js';
