export type { Requirement } from './policies.js';
