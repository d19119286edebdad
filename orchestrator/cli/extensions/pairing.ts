import { defineExtension } from '../extension.js';

export const pairing = defineExtension({
  options: {},
  start: () => Promise.resolve(undefined),
});
