import { defineExtension } from '../extension.js';

export const tables = defineExtension({
  options: {},
  start: () => Promise.resolve(undefined),
});
