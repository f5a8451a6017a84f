export { stopOnSigterm } from './runtime.js';
