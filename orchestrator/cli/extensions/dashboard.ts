import { defineExtension } from '../extension.js';

export const dashboard = defineExtension({
  options: {},
  start: () => Promise.resolve(undefined),
});
