import { defineExtension } from '../extension.js';

export const pins = defineExtension({
  options: {},
  start: () => Promise.resolve(undefined),
});
