export type { EventSource } from './runtime.js';
