export * from './bytes.js';
export * from './checksum.js';
export * from './description.js';
export * from './frame.js';
export * from './payloads.js';
export * from './sensors-data.js';
export * from './spi.js';
