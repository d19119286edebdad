export { WeftError } from './core/errors.js';
