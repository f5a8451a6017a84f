export type { ExternalLogger } from './logging.js';
