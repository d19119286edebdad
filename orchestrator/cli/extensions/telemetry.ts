import { defineExtension } from '../extension.js';

export const telemetry = defineExtension({
  options: {},
  start: () => Promise.resolve(undefined),
});
