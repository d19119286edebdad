import { defineExtension } from '../extension.js';

export const levels = defineExtension({
  options: {},
  start: () => Promise.resolve(undefined),
});
