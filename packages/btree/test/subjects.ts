import { BTree, DisposedError } from '@warpsmith/btree';
import { checkStructure } from './structure.js';

const maxBytes = 64 * 1024;

export const bTree = {
  create: (options) => BTree.create(options),
  exported: { from: '@warpsmith/btree', name: 'BTree' },
  colliding: {},
  fixed: { options: { maxBytes }, maxBytes, limitName: /maxBytes/ },
  itemsPerWorkgroup: 128,
  invalidOptions: [
    ...[3, 33, 4.5].map((fanout) => ({ fanout })),
    ...[0.4, 1.1].map((fill) => ({ fill })),
    ...[0, 100].map((limit) => ({ maxBytes: limit })),
    { schedule: 'adaptive' },
    { hash: 'murmur3' },
  ],
};

/** A tree that checks its structure after each write, failed or not, before any later call. */
export const checkedBTree = {
  ...bTree,
  async create(options) {
    const tree = await BTree.create(options);
    for (const name of ['insert', 'erase', 'apply', 'clear']) {
      tree[name] = async (...args) => {
        const write = BTree.prototype[name].apply(tree, args);
        const [, check] = await Promise.allSettled([write, tree.run(() => checkStructure)]);
        if (check.status === 'rejected' && !(check.reason instanceof DisposedError))
          throw check.reason;
        return write;
      };
    }
    return tree;
  },
};
