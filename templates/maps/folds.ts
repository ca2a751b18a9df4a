/** The kernels that merge the values of a batch's equal keys. */
export { beginFold, fold, takeSuccessorValue } from '../shared/grouping.js';
export {
  MERGE_FIRST,
  MERGE_FLOAT,
  MERGE_LAST,
  MERGE_MAX,
  MERGE_MIN,
  MERGE_SIGNED,
  MERGE_SUM,
} from '../shared/values.js';
